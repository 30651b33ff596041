package inbox

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/locklab/locklab/internal/system/files/textfile"
)

const (
	mib = textfile.MiB

	largestInnerArchive = 64 * mib // it is held in memory
	largestDirectory    = 8 * mib  // an archive's list of its entries
	deepest             = 3        // archives within each other
	longestName         = 500
	// An entry of more than smallEntry bytes may be at most mostRatio times as large as it is when packed.
	smallEntry, mostRatio = 2 * mib, 200
)

// allowance is what an archive may still use, with all the archives inside it.
type allowance struct {
	files          int   // that are read
	unpacked, kept int64 // bytes
}

// An archive on disk may be that of a whole class. An archive inside it is a student's, and has a small
// allowance of its own, so that the student cannot use up that of the others.
func classAllowance() *allowance {
	return &allowance{files: 10_000, unpacked: math.MaxInt64, kept: 256 * mib}
}

func studentAllowance() *allowance { return &allowance{files: 500, unpacked: 256 * mib, kept: 8 * mib} }

func (a *allowance) isSpent() bool { return a.files <= 0 || a.unpacked <= 0 || a.kept <= 0 }

// archive is a zip archive that is being walked.
type archive struct {
	File
	depth int
	// shared is the allowance that its entries use, and class that of the archive on disk.
	shared, class *allowance
}

func (w Walker) archiveOnDisk(ctx context.Context, f File, size int64) {
	file, err := os.Open(f.Path)
	if err != nil {
		w.refuse(f, err)
		return
	}
	defer file.Close()
	class := classAllowance()
	w.walkArchive(ctx, archive{File: f, depth: 1, shared: class, class: class}, file, size)
}

func (w Walker) walkArchive(ctx context.Context, a archive, data io.ReaderAt, size int64) {
	entries, err := entriesOf(data, size)
	if err != nil {
		a.keep(w.refuse(a.File, err))
		return
	}
	a.keep(w.Visit(a.File))
	for _, entry := range entries {
		if ctx.Err() != nil {
			return
		}
		if entry.FileInfo().IsDir() || slices.ContainsFunc(strings.Split(entry.Name, "/"), isHidden) {
			continue
		}
		f := a.below(entry.Name)
		if f.limit() > 0 && a.shared.isSpent() || a.shared.kept <= 0 {
			a.keep(w.refuse(a.File, fmt.Errorf("the archive holds too much, so %s and what follows it were not read; "+
				"if it is not a mistake, unpack it and name the folder", entry.Name)))
			return
		}
		w.visitEntry(ctx, a, f, entry)
	}
}

func (a archive) keep(bytes int) {
	a.shared.kept -= int64(bytes)
	if a.class != a.shared {
		a.class.kept -= int64(bytes)
	}
}

func (w Walker) visitEntry(ctx context.Context, a archive, f File, entry *zip.File) {
	if f.limit() == 0 {
		a.keep(w.Visit(f))
		return
	}
	a.shared.files--
	if f.Kind == Archive && a.depth == deepest {
		a.keep(w.refuse(f, fmt.Errorf("it is inside %d other archives, which is the limit; ask for it again", deepest)))
		return
	}
	data, err := unpack(entry, f.limit())
	a.shared.unpacked -= int64(len(data))
	if err == nil && f.Kind != Archive {
		f.Text, err = textfile.Decode(data)
	}
	switch {
	case err != nil:
		a.keep(w.refuse(f, err))
	case f.Kind == Archive:
		inner := archive{File: f, depth: a.depth + 1, shared: a.shared, class: a.class}
		if a.depth == 1 {
			inner.shared = studentAllowance()
		}
		w.walkArchive(ctx, inner, bytes.NewReader(data), int64(len(data)))
	default:
		a.keep(w.Visit(f))
	}
}

// entriesOf reads an archive's directory. The entries come in the order of their names, which are in UTF-8 and
// have slashes. A name is only ever shown, so one such as ../x does no harm.
func entriesOf(data io.ReaderAt, size int64) ([]*zip.File, error) {
	limited := &limitedReader{ReaderAt: data, left: largestDirectory}
	reader, err := zip.NewReader(limited, size)
	switch {
	case limited.left < 0:
		return nil, errors.New(
			"the archive has too many entries; if it is not a mistake, unpack it and name the folder")
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, errors.New(
			"it is not a zip archive, or it is cut short or damaged; download it or ask for it again")
	}
	limited.left = math.MaxInt64
	room := uint64(size)
	for _, entry := range reader.File {
		if entry.CompressedSize64 > room {
			// Entries that share their bytes are how the largest zip bombs are made.
			return nil, errors.New("the archive is damaged: its entries are larger than it is; ask for it again")
		}
		room -= entry.CompressedSize64
		entry.Name = tidyName(entry.Name)
	}
	slices.SortStableFunc(reader.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	return reader.File, nil
}

func tidyName(name string) string {
	if !utf8.ValidString(name) {
		name, _ = charmap.CodePage437.NewDecoder().String(name) // the format's own default, which has every byte
	}
	name = strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "./")
	if letters := []rune(name); len(letters) > longestName {
		name = string(letters[:longestName/2]) + "…" + string(letters[len(letters)-longestName/2:])
	}
	return name
}

// limitedReader fails once it has been asked for too many bytes in all.
type limitedReader struct {
	io.ReaderAt
	left int64
}

func (r *limitedReader) ReadAt(into []byte, offset int64) (int, error) {
	if r.left -= int64(len(into)); r.left < 0 {
		return 0, io.ErrShortBuffer
	}
	return r.ReaderAt.ReadAt(into, offset)
}

// unpack trusts an entry's stated size, because package zip fails on an entry that turns out to be longer.
func unpack(entry *zip.File, limit int64) ([]byte, error) {
	const encrypted = 1 // the first bit of the flags
	switch size := entry.UncompressedSize64; {
	case entry.Flags&encrypted != 0:
		return nil, errors.New("it is encrypted; ask for an archive with no password")
	case entry.Mode()&os.ModeSymlink != 0:
		return nil, errors.New("it is a link, and no file; ask for the file itself")
	case size > uint64(limit):
		return nil, textfile.TooLarge(limit)
	case size > smallEntry && size/mostRatio > entry.CompressedSize64:
		return nil, fmt.Errorf("it would unpack to over %d times its size, as a zip bomb does; ask for it again",
			mostRatio)
	}
	packed, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, errors.New("it is packed by an unusual method; unpack the archive, and name the folder")
	}
	var data bytes.Buffer
	if err == nil {
		defer packed.Close()
		data.Grow(int(entry.UncompressedSize64) + bytes.MinRead)
		_, err = data.ReadFrom(packed)
	}
	if err != nil {
		err = fmt.Errorf("it is damaged in the archive (%w); download it or ask for it again", err)
	}
	return data.Bytes(), err
}
