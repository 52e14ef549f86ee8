package archive

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
)

// Strategy decides which versions are also stored whole, as snapshots that start
// a new delta chain. Version 0 always is. The choice affects speed and size, and
// the order of results, but never which results there are.
type Strategy interface {
	// Snapshot is asked once for each later version, after it joined the chain.
	Snapshot(ChainStats) bool
}

// ChainStats describes the delta chain that a version has just joined.
type ChainStats struct {
	Version, SnapshotVersion int
	Triples, SnapshotTriples int64
	// Added and Deleted are the differences from the snapshot to this version.
	Added, Deleted int64
	// Entries counts the changes of the chain, those since reverted too, but not
	// the local changes that reverted them. A query of all of this version skips
	// or patches at most so many.
	Entries int64
	// ChangeRatio sums, over the versions of the chain, each one's differences
	// from the snapshot divided by the size of its union with the snapshot.
	ChangeRatio float64
	// How long it took to read and append this version, and the chain's first.
	Duration, FirstDuration time.Duration
}

func chainStats(p catalog.Progress) ChainStats {
	return ChainStats{
		Version: p.Version, SnapshotVersion: p.Snapshot, Triples: p.Triples, SnapshotTriples: p.SnapshotTriples,
		Added: p.Added, Deleted: p.Deleted, Entries: p.Entries, ChangeRatio: p.ChangeRatio,
		Duration: p.Duration, FirstDuration: p.FirstDuration,
	}
}

// builtin is a strategy that an archive can remember.
type builtin struct {
	name      string
	parameter float64
}

const (
	adaptive    = "adaptive"
	never       = "never"
	periodic    = "periodic"
	changeRatio = "change-ratio"
	byTime      = "time"
)

// Adaptive takes a snapshot when the entries that a query of the newest version
// must skip or patch outweigh the time and the room of one. It is the default.
func Adaptive() Strategy { return builtin{name: adaptive} }

// Never takes no snapshot after version 0.
func Never() Strategy { return builtin{name: never} }

// Periodic takes a snapshot of each version whose number is a multiple of period.
func Periodic(period int) Strategy { return builtin{periodic, float64(period)} }

// ChangeRatio takes a snapshot when ChainStats.ChangeRatio reaches gamma.
func ChangeRatio(gamma float64) Strategy { return builtin{changeRatio, gamma} }

// Time takes a snapshot when a version took more than theta times as long as
// the first of its chain.
func Time(theta float64) Strategy { return builtin{byTime, theta} }

// A snapshot takes about the room of one entry of a chain for each of its triples, and
// so do the deletions that the next chain must repeat. It is worth that once a query
// passes three entries for two results, while the terms fit in a View's cache; for larger
// data a result costs several entries. A long chain shares the cost of its snapshot
// among many versions, so it is cut sooner. The floor stands for the file and the syncs
// that even an empty snapshot costs.
const (
	longChain       = 100
	cachedTriples   = 200_000
	uncachedEntries = 6 // for each triple beyond those
	entriesFloor    = 14_000
)

func (s builtin) Snapshot(c ChainStats) bool {
	switch s.name {
	case adaptive:
		tolerated := c.Triples * 3 / 2
		if c.Version-c.SnapshotVersion > longChain {
			tolerated = c.Triples * 5 / 4
		}
		return c.Entries > max(tolerated, entriesFloor)+uncachedEntries*max(c.Triples-cachedTriples, 0)
	case periodic:
		return s.parameter >= 1 && c.Version%int(s.parameter) == 0
	case changeRatio:
		return c.ChangeRatio >= s.parameter
	case byTime:
		return float64(c.Duration) > s.parameter*float64(c.FirstDuration)
	}
	return false
}

func (s builtin) String() string {
	if s.name == adaptive || s.name == never {
		return s.name
	}
	return s.name + ":" + strconv.FormatFloat(s.parameter, 'f', -1, 64)
}

// ParseStrategy reads adaptive, never, periodic:D, change-ratio:GAMMA or
// time:THETA. The strategies of this package print in that form.
func ParseStrategy(text string) (Strategy, error) {
	name, parameter, has := strings.Cut(text, ":")
	value, err := strconv.ParseFloat(parameter, 64)
	positive := err == nil && value > 0 && !math.IsInf(value, 0)
	switch name {
	case adaptive, never:
		if !has {
			return builtin{name: name}, nil
		}
	case periodic:
		if !positive || value != math.Trunc(value) || value > MaxVersions {
			return nil, fmt.Errorf("strategy %q needs a whole number of versions from 1, as in periodic:10", text)
		}
		return builtin{name, value}, nil
	case changeRatio, byTime:
		if !positive {
			return nil, fmt.Errorf("strategy %q needs a number above 0, as in %s:2.5", text, name)
		}
		return builtin{name, value}, nil
	}
	return nil, fmt.Errorf("unknown strategy %q: use adaptive, never, periodic:D, change-ratio:GAMMA or time:THETA", text)
}

func checkStrategy(s Strategy) (err error) {
	if own, ok := s.(builtin); ok {
		_, err = ParseStrategy(own.String())
	}
	return err
}

func rememberedStrategy(text string) (Strategy, error) {
	if text == "" {
		return Adaptive(), nil
	}
	return ParseStrategy(text)
}
