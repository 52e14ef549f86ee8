package rows

// Ranker is a sorted list, cut into runs, that can count its rows below a key.
type Ranker interface {
	// Rank returns the sum of the marks below key, and the run in which key
	// lies or would lie.
	Rank(key Key) (sum int64, run int64, err error)
	// LastKey returns the last key of a run.
	LastKey(run int64) (Key, error)
}

// Counter is a Ranker that has a quicker way to count a range.
type Counter interface {
	// Between returns the sum of the marks of the keys [from, to).
	Between(from, to Key) (int64, error)
}

// Difference is Counter.Between for any Ranker.
func Difference(list Ranker, from, to Key) (int64, error) {
	low, _, err := list.Rank(from)
	if err != nil {
		return 0, err
	}
	high, _, err := list.Rank(to)
	return high - low, err
}

// Sum answers counts and offsets for the summed merge of some lists without
// reading it. Its zero value is ready for Reset.
type Sum struct {
	lists []Ranker
	// The search narrows the keys [low, high), by trying pivots.
	low, high, pivot bound
}

type bound struct {
	key  Key
	sum  int64
	runs []int64 // of each list
}

// Reset empties s.
func (s *Sum) Reset() { s.lists = s.lists[:0] }

// Add adds a list.
func (s *Sum) Add(list Ranker) { s.lists = append(s.lists, list) }

func (s *Sum) measure(b *bound, key Key) error {
	b.key, b.sum, b.runs = key, 0, b.runs[:0]
	for _, list := range s.lists {
		sum, run, err := list.Rank(key)
		if err != nil {
			return err
		}
		b.sum, b.runs = b.sum+sum, append(b.runs, run)
	}
	return nil
}

// Total is Count where no Locate follows.
func (s *Sum) Total(r Range) (total int64, err error) {
	for i := 0; i < len(s.lists) && err == nil; i++ {
		var n int64
		if list, ok := s.lists[i].(Counter); ok {
			n, err = list.Between(r.From, r.To)
		} else {
			n, err = Difference(s.lists[i], r.From, r.To)
		}
		total += n
	}
	return max(total, 0), err
}

// Count returns the number of rows of the merge that are in r.
func (s *Sum) Count(r Range) (int64, error) {
	if err := s.measure(&s.low, r.From); err != nil {
		return 0, err
	}
	err := s.measure(&s.high, r.To)
	return max(s.high.sum-s.low.sum, 0), err
}

// Locate finds row number offset of the range that was just counted. It returns a
// key shortly before that row, and how many rows there are from the key to it.
func (s *Sum) Locate(offset int64) (key Key, skip int64, err error) {
	target := s.low.sum + offset
	// Interpolation needs a few steps on even data. Halving, whenever it gains
	// too little twice, keeps the worst case logarithmic.
	poor := 0
	for range 3 * 64 * len(s.lists) { // ends a search through damaged lists
		var widest int
		var span int64
		for i := range s.lists {
			if n := s.high.runs[i] - s.low.runs[i]; n > span {
				widest, span = i, n
			}
		}
		if span <= 2 || s.high.sum <= s.low.sum {
			break
		}
		step := span / 2
		if poor < 2 {
			step = int64(float64(span) * float64(target-s.low.sum) / float64(s.high.sum-s.low.sum))
		}
		pivot, err := s.lists[widest].LastKey(s.low.runs[widest] + min(max(step, 1), span-1))
		if err == nil {
			err = s.measure(&s.pivot, pivot)
		}
		if err != nil {
			return Key{}, 0, err
		}
		if s.pivot.sum <= target {
			s.low, s.pivot = s.pivot, s.low
		} else {
			s.high, s.pivot = s.pivot, s.high
		}
		if poor++; poor > 2 || 2*(s.high.runs[widest]-s.low.runs[widest]) <= span {
			poor = 0
		}
	}
	return s.low.key, target - s.low.sum, nil
}
