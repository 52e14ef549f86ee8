// Package compat stands in for the programs of C++ OSTRICH: it takes their
// arguments and prints their formats.
//
// [Tools] lists them. Each [Tool] works on the archive in the folder of an [Env],
// prints its results to Out, which the caller flushes, and the count of a query
// to Stderr. Wrong arguments match [ErrUsage].
//
// Scripts parse this output, so its oddities stay: IRIs have no brackets, no space
// comes before a full stop, and evaluate counts the versions of a folder from 1.
// Versions must be inserted in order.
//
// Only the interface is alike. The files are this module's own, and a folder that
// holds a store of C++ OSTRICH is refused.
package compat
