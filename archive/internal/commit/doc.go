// Package commit adds versions to an archive. A version passes through a [Writer]
// from top to bottom:
//
//  1. The caller parses it into the [Writer.Stage].
//  2. [Writer.Append] numbers its terms, compares its triples with the last version,
//     and appends the real changes to the chain.
//  3. The caller shows [Writer.Progress] to its strategy, and may call [Writer.Snapshot].
//
// [Writer.Commit] then makes any number of versions durable at once: new files
// first, and the trees last. Until the comparison has ended nothing is stored, so
// bad input costs only its own version.
//
// A new archive can also be filled from its middle version ([Writer.BeginMiddle]),
// or in bulk ([Loader]).
package commit
