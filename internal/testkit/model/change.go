package model

import "maps"

// Changed returns b with a data set as the next version of a branch, unless that is its last already.
func (b Branches) Changed(name string, result Dataset) (next Branches, changed bool) {
	if h := b.History(name); maps.EqualFunc(result, h.At(len(h)-1), maps.Equal) {
		return b, false
	}
	return b.commit(name, result), true
}
