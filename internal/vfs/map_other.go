//go:build !unix

package vfs

import "os"

func mapDirect(f *os.File, _ int64) (Mapping, error) { return (&osFile{File: f}).MapCopying() }
