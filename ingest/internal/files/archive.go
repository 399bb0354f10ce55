package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zip"
)

// The limits on archives, which keep a damaged or hostile one from running without end.
const (
	MaxDepth    = 4
	MaxMembers  = 100_000
	MaxFileSize = 8 << 30
	MaxUnpacked = 64 << 30 // all zips together
	MaxRatio    = 200      // of unpacked to packed size, for a file above ratioFrom
	ratioFrom   = 64 << 20
)

// checkSize holds a file to the limits. packed is 0 if it is not known.
func checkSize(unpacked, packed int64) error {
	switch {
	case unpacked > MaxFileSize || unpacked < 0:
		return fmt.Errorf("it unpacks to more than the limit of %d GiB for one file; split it", MaxFileSize>>30)
	case packed > 0 && unpacked > ratioFrom && unpacked/packed > MaxRatio:
		return fmt.Errorf("it unpacks to more than the limit of %d times its packed size, "+
			"which no real table does; if it is one, unpack it first", MaxRatio)
	}
	return nil
}

// A guard counts the bytes read, and stops at the limits or when the run is cancelled.
type guard struct {
	io.Reader
	ctx    context.Context
	count  int64
	packed *guard // the guard of the compressed bytes that these come from, if any
}

func (g *guard) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	g.count += int64(n)
	var packed int64
	if g.packed != nil {
		packed = g.packed.count
	}
	if stop := errors.Join(g.ctx.Err(), checkSize(g.count, packed)); stop != nil {
		return 0, stop
	}
	return n, err
}

type readCloser struct {
	io.Reader
	io.Closer
}

// add lists a file, or what it holds if it is an archive.
func (s *Set) add(f File, depth int) {
	magic, err := firstBytes(f)
	isZip := bytes.HasPrefix(magic, []byte("PK\x03\x04")) || bytes.HasPrefix(magic, []byte("PK\x05\x06"))
	isGzip := bytes.HasPrefix(magic, []byte("\x1f\x8b"))
	switch {
	case err != nil:
		s.fail(f, fmt.Errorf("cannot read it: %w", err))
		return
	case bytes.HasPrefix(magic, []byte("PAR1")):
		if err := s.addParquet(f, depth); err != nil {
			s.fail(f, err)
		}
		return
	case !isZip && !isGzip:
		s.Files = append(s.Files, f)
		return
	case depth == MaxDepth:
		s.fail(f, fmt.Errorf("archives are nested deeper than the limit of %d; unpack the outer ones", MaxDepth))
		return
	case depth == 0:
		s.Archives = append(s.Archives, f)
	}
	if isGzip {
		s.add(s.gunzip(f), depth+1)
	} else if err := s.addZip(f, depth); err != nil {
		s.fail(f, err)
	}
}

// firstBytes returns enough of a file to tell a zip, a gzip and a Parquet file.
func firstBytes(f File) ([]byte, error) {
	content, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer content.Close()
	return io.ReadAll(io.LimitReader(content, 4))
}

// gunzip returns a gzipped file as one that opens unpacked.
func (s *Set) gunzip(f File) File {
	open := f.Open
	f.Open = func() (io.ReadCloser, error) {
		content, err := open()
		if err != nil {
			return nil, err
		}
		packed := &guard{ctx: s.ctx, Reader: content}
		unpacked, err := gzip.NewReader(packed)
		if err != nil {
			return nil, errors.Join(err, content.Close())
		}
		return readCloser{&guard{ctx: s.ctx, Reader: unpacked, packed: packed}, content}, nil
	}
	return f
}

// encryptedFlag is set in the flags of a member that has a password.
const encryptedFlag = 1

// addZip lists the members of a zip, or its sheets if it is a workbook.
func (s *Set) addZip(f File, depth int) error {
	content, err := s.randomAccess(f)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(content, content.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("expected a whole zip file, found a damaged one (%w); "+
			"if it was cut short, download it again", err)
	}
	if err := s.checkLimits(archive, content.Size()); err != nil {
		return err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(member *zip.File) bool { return member.Name == name })
	}
	if has("xl/workbook.xml") {
		merges, err := checkWhole(archive)
		if err != nil {
			return err
		}
		return s.addWorkbook(f, content, merges)
	}
	if has("META-INF/manifest.xml") || has("xl/workbook.bin") {
		s.Files = append(s.Files, f) // another program's document, and no folder of tables
		return nil
	}
	for _, member := range archive.File {
		name := strings.ReplaceAll(member.Name, `\`, "/")
		inner := File{Name: f.Name + "/" + name, Open: member.Open}
		switch {
		case strings.HasSuffix(name, "/") || s.ctx.Err() != nil:
		case slices.ContainsFunc(strings.Split(name, "/"), clutter):
			s.pass(inner, clutterReason)
		case member.Flags&encryptedFlag != 0:
			s.fail(inner, errors.New("it is protected by a password; unpack it first"))
		case path.Ext(name) == ".txt":
			// Thousands of these make up a download, and looking into each twice would show.
			s.Files = append(s.Files, inner)
		default:
			s.add(inner, depth+1)
		}
	}
	return nil
}

// checkLimits holds a zip of a packed size to the limits, and counts its members towards those on the whole input.
func (s *Set) checkLimits(archive *zip.Reader, packed int64) error {
	if len(archive.File)+len(s.Files) > MaxMembers {
		return fmt.Errorf("it brings the input to more than the limit of %d files", MaxMembers)
	}
	before := s.unpacked
	for _, member := range archive.File {
		size := int64(member.UncompressedSize64)
		if err := checkSize(size, int64(member.CompressedSize64)); err != nil {
			return fmt.Errorf("member %.100q: %w", member.Name, err)
		}
		s.unpacked += size
		if s.unpacked > MaxUnpacked {
			return fmt.Errorf("the archives unpack to more than the limit of %d GiB", MaxUnpacked>>30)
		}
	}
	return checkSize(min(s.unpacked-before, MaxFileSize), packed)
}
