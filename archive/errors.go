package archive

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Errors to test with errors.Is.
var (
	// ErrNotExist reports that there is no archive at a path. It also matches fs.ErrNotExist.
	ErrNotExist = folder.ErrNotExist
	// ErrNotArchive reports a path that holds something else.
	ErrNotArchive = folder.ErrNotArchive
	// ErrNewerFormat reports an archive from a later release.
	ErrNewerFormat = errs.ErrNewerFormat
	// ErrCorrupt reports damage. The message names the file and the place.
	ErrCorrupt = errs.ErrCorrupt
	// ErrPossibleLoss reports damage after which the newest versions may be missing.
	// It comes with ErrCorrupt. Queries still answer; changes, Verify, Backup and
	// Freeze refuse. See Salvage and Archive.AcceptLoss.
	ErrPossibleLoss = errs.ErrPossibleLoss
	// ErrLocked reports that there is another writer, or an open Batch.
	ErrLocked = errs.ErrLocked
	// ErrReadOnly reports a change to an archive that is not open for writing.
	ErrReadOnly = errs.ErrReadOnly
	// ErrClosed reports the use of a closed Archive, View or Batch.
	ErrClosed = errs.ErrClosed
	// ErrLimit reports input beyond a documented limit.
	ErrLimit = errs.ErrLimit
	// ErrStrict reports a change that changes nothing, under CommitOptions.Strict.
	ErrStrict = commit.ErrStrict
	// ErrUnknownVersion reports a number, tag or time that names no version.
	ErrUnknownVersion = errors.New("unknown version")
	// ErrNotDataset reports a change to a named graph, in an archive that has only the
	// default one; see Options.Dataset.
	ErrNotDataset = errors.New("the archive holds one graph")
	// ErrUnknownGraph reports a name that no graph has.
	ErrUnknownGraph = errors.New("unknown graph")
	// ErrUnknownBranch reports a name that no branch has.
	ErrUnknownBranch = history.ErrUnknownBranch
	// ErrBranchExists reports a name that a branch has already.
	ErrBranchExists = errors.New("branch already exists")
	// ErrUnmerged reports a branch whose deletion would lose versions or tags.
	ErrUnmerged = errors.New("the branch is not safe to delete")
	// ErrStale reports that the latest version is no longer the one that a commit expects.
	ErrStale = errors.New("the branch has moved on")
	// ErrNoChange reports that no version was made, since there was nothing to do.
	ErrNoChange = commit.ErrNoChange
	// ErrTagExists reports a tag that already names another version.
	ErrTagExists = errors.New("tag already exists")
)
