package pager

import "github.com/ostrichgo/ostrichgo/internal/basics/errs"

// Errors to test with errors.Is.
var (
	// ErrCorrupt reports damage. The message names the file and the place.
	ErrCorrupt = errs.ErrCorrupt
	// ErrPossibleLoss reports damage after which the newest commits may be missing.
	// It comes with ErrCorrupt. Nothing is written until DB.AcceptLoss.
	ErrPossibleLoss = errs.ErrPossibleLoss
	// ErrNewerFormat reports a file from a later release.
	ErrNewerFormat = errs.ErrNewerFormat
	// ErrLocked reports that there is another writer.
	ErrLocked = errs.ErrLocked
	// ErrReadOnly reports a change through a reading DB or Tx.
	ErrReadOnly = errs.ErrReadOnly
	// ErrClosed reports the use of a closed DB or an ended Tx.
	ErrClosed = errs.ErrClosed
	// ErrLimit reports a block or root value that is too large.
	ErrLimit = errs.ErrLimit
)
