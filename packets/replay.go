package packets

import (
	"fmt"
	"math"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/packets/internal/capture"
)

// replay is the stream of a capture's packets, in their own order, over and over.
type replay struct {
	_           hw.Pad
	index, rest []byte
	workPerByte uint64
	serials     []uint32 // by source
	_           hw.Pad
}

func newReplay(index []byte, workPerByte int64, sources int) *replay {
	const margin = len(hw.Pad{}) / 4
	return &replay{index: index, workPerByte: uint64(workPerByte), serials: make([]uint32, sources+2*margin)[margin:][:sources]}
}

func (r *replay) next() (int, packet) {
	if len(r.rest) == 0 {
		r.rest = r.index
	}
	entry := capture.Decode(r.rest)
	r.rest = r.rest[capture.EntrySize:]
	source := int(uint64(entry.Flow) * uint64(len(r.serials)) >> 32)
	p := packet{seed: uint64(entry.CRC), work: uint32(min(uint64(entry.Length)*r.workPerByte, math.MaxUint32)), serial: r.serials[source]}
	r.serials[source]++
	return source, p
}

// captures holds the files that the parent has read, by path.
type captures map[string]*capture.Index

// of returns a configuration's capture, or nil if its load is synthetic.
func (c captures) of(p record.Params) (*capture.Index, error) {
	if !p.Has("pcap") {
		return nil, nil
	}
	path := p["pcap"].String()
	if c[path] == nil {
		index, err := capture.Load(path)
		if err != nil {
			return nil, fmt.Errorf("--pcap: %w", err)
		}
		c[path] = index
	}
	return c[path], nil
}

func (c captures) input(p record.Params) (*workload.Input, error) {
	index, err := c.of(p)
	if index == nil {
		return nil, err
	}
	input := &workload.Input{Chunks: index.Chunks, Digest: fmt.Sprintf("%d packets, crc32 %08x", index.Packets, index.Sum)}
	if index.CutOff {
		input.Warnings = append(input.Warnings, fmt.Sprintf("%s is cut off, or has a wrong length field, after packet %d; it is used up to there",
			p["pcap"], index.Packets))
	}
	if index.Opaque > index.Packets/2 {
		input.Warnings = append(input.Warnings, fmt.Sprintf("%d of the %d packets in %s are not IP on a known link type, so their flows cannot be told apart",
			index.Opaque, index.Packets, p["pcap"]))
	}
	return input, nil
}
