//go:build !linux

package vfs

func (*osFile) Punch(_, _ int64) {}
