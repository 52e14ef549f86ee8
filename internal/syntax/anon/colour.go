package anon

import "slices"

// distinguish gives the vertices of a component different colours, and sorts them.
// Each round recolours every vertex by its neighbours. When that tells no more
// apart, one of the first group that is alike is singled out.
func distinguish(component []*vertex, links int) {
	rounds := max(16, 1<<20/links)
	for classes := 0; classes < len(component) && rounds > 0; rounds-- {
		before, tie := classes, -1
		refine(component)
		for i := range component {
			switch {
			case i == 0:
				classes = 1
			case component[i].colour != component[i-1].colour:
				classes++
			case tie < 0:
				tie = i
			}
		}
		if classes == before && tie >= 0 {
			component[tie].colour = hash(1, []digest{component[tie].colour})
		}
	}
	// What is still alike is told apart by the order of the input.
	sortByColour(component)
	var last digest
	var repeats uint64
	for _, v := range component {
		if repeats++; v.colour != last {
			last, repeats = v.colour, 0
		}
		v.colour = hash(repeats, []digest{v.colour})
	}
}

func refine(component []*vertex) {
	var parts []digest
	for _, v := range component {
		parts = parts[:0]
		for _, l := range v.links {
			if l.other == nil {
				parts = append(parts, l.kind)
			} else {
				parts = append(parts, hash(0, []digest{l.kind, l.other.colour}))
			}
		}
		slices.SortFunc(parts, compareDigests)
		v.next = hash(0, append(parts, v.colour))
	}
	for _, v := range component {
		v.colour = v.next
	}
	sortByColour(component)
}

func sortByColour(component []*vertex) {
	slices.SortStableFunc(component, func(a, b *vertex) int { return compareDigests(a.colour, b.colour) })
}
