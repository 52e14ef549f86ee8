// Package pager keeps checksummed blocks of pages in one file, and commits
// changes to them atomically.
//
// A [DB] is the open file. A [Tx] sees one commit of it, for as long as it
// likes, whatever is committed meanwhile in this process or another. There is
// one write transaction at a time. It never changes a block: it adds new ones
// through a [Writer], frees old ones, and sets a small root value from which
// the caller can find the rest. A [Ref] names a block.
//
// A commit writes its root record to one of two pages and syncs it with the new
// blocks, and then does the same with the other page. After a crash the file
// therefore holds the last commit or the one that was under way, whole, and there
// is nothing to recover. Either root page can be lost at no cost. Where damage may
// have cost a commit, writing stops with [ErrPossibleLoss].
//
// A freed page is reused once no reader's commit reaches it, so a transaction that
// is left open holds on to the pages that it sees, and no others.
//
// On Unix, [Tx.Read] returns bytes of the file's mapping. They are read-only,
// and valid until the transaction ends. Touching them faults if another program
// has truncated the file; see [runtime/debug.SetPanicOnFault].
package pager
