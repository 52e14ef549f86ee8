package basics

import "unsafe"

// Arena makes many small results out of few allocations. Memory is never reused, so
// they stay valid for as long as anyone holds them. It is empty as its zero value.
type Arena[T byte | uint32] struct {
	free []T
	size int
}

// Copy returns a copy of s.
func (a *Arena[T]) Copy(s []T) []T {
	const first, largest = 256, 32 << 10
	if len(s) > len(a.free) {
		a.size = min(max(2*a.size, first), largest)
		a.free = make([]T, max(a.size, len(s)))
	}
	c := a.free[:copy(a.free, s):len(s)]
	a.free = a.free[len(s):]
	return c
}

// CopyString returns a copy of b as a string.
func CopyString(a *Arena[byte], b []byte) string {
	return unsafe.String(unsafe.SliceData(a.Copy(b)), len(b))
}
