package basics

// Grow returns s with room for n more elements. It doubles, where append would
// add a quarter and so copy, and fault in, five times as much.
func Grow[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make([]T, 0, max(2*cap(s), len(s)+n, 64)), s...)
}
