//go:build !linux

package bench

import "testing"

func evict(b *testing.B, _ string) { b.Skip("the page cache can be emptied only on Linux") }
