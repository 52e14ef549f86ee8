package basics

import "sync"

// Attachment lets a higher layer keep one value with an object of a lower one, which
// cannot name its type. It is empty as its zero value, and safe for concurrent use.
type Attachment struct {
	once  sync.Once
	value any
}

// Attached returns the value, which starts as the zero T. An Attachment serves one type.
func Attached[T any](a *Attachment) *T {
	a.once.Do(func() { a.value = new(T) })
	return a.value.(*T)
}
