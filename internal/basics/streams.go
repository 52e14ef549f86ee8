package basics

import "iter"

// Map returns a stream with each item changed. That of a nil stream is nil.
func Map[From, To any](items iter.Seq2[From, error], change func(From) To) iter.Seq2[To, error] {
	if items == nil {
		return nil
	}
	return func(yield func(To, error) bool) {
		items(func(item From, err error) bool { return yield(change(item), err) })
	}
}
