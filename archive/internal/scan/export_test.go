package scan

// SetMostAside bounds what a pass over the history sets aside, until restored.
func SetMostAside(n int) (restore func()) {
	old := mostAside
	mostAside = n
	return func() { mostAside = old }
}
