package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
)

// A Digest identifies a file's content.
type Digest struct {
	Size   int64
	SHA256 string
}

// A digester hashes what is read through it, and stops when the run is cancelled.
type digester struct {
	ctx    context.Context
	source io.Reader
	hash   hash.Hash
	size   int64
}

func newDigester(ctx context.Context, source io.Reader) *digester {
	return &digester{ctx: ctx, source: source, hash: sha256.New()}
}

func (d *digester) Read(p []byte) (int, error) {
	if err := d.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := d.source.Read(p)
	d.hash.Write(p[:n])
	d.size += int64(n)
	return n, err
}

func (d *digester) digest() Digest { return Digest{d.size, hex.EncodeToString(d.hash.Sum(nil))} }

// digestOf reads a file only to hash it.
func digestOf(ctx context.Context, open func() (io.ReadCloser, error)) (Digest, error) {
	content, err := open()
	if err != nil {
		return Digest{}, err
	}
	defer content.Close()
	hashed := newDigester(ctx, content)
	_, err = io.Copy(io.Discard, hashed)
	return hashed.digest(), err
}
