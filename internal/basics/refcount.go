package basics

import "sync/atomic"

// RefCount keeps a resource open until its owner and all who borrowed it are done.
// It starts with the owner's reference. Set Free before use.
type RefCount struct {
	Free  func() error
	state atomic.Int64 // twice the borrowers, plus 1 once the owner has closed
}

// Acquire borrows the resource, unless its owner has closed it.
func (c *RefCount) Acquire() bool {
	for {
		s := c.state.Load()
		if s&1 == 1 {
			return false
		}
		if c.state.CompareAndSwap(s, s+2) {
			return true
		}
	}
}

// Release ends a loan. The owner is gone by the time that it frees the
// resource, so there is nobody to tell of a failure.
func (c *RefCount) Release() {
	if c.state.Add(-2) == 1 {
		_ = c.Free()
	}
}

// Close gives up the owner's reference. Closing again does nothing.
func (c *RefCount) Close() error {
	if c.state.Or(1) == 0 {
		return c.Free()
	}
	return nil
}
