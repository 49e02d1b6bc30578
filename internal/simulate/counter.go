//go:build explore

package simulate

import (
	"errors"
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/internal/fairness"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
)

// An Outcome is a simulated time counter's, after its warm-up.
type Outcome struct {
	PerCore        []uint64
	Ops, Transfers uint64
	Nanoseconds    float64
}

// Counter simulates cores that each increment one counter under a lock.
func Counter(lock locks.Lock, cores int, transfer time.Duration, seed uint64) (Outcome, error) {
	// A lock that mostly stays put needs many acquisitions to show its fairness, and one that always moves needs few.
	const mostOps, transfersEach, fewestOpsEach = 300_000, 200, 4
	var (
		m      = &machine{transferCost: float64(transfer), random: rand.New(rand.NewPCG(seed, 0)), lines: map[uintptr]*line{}}
		shared = new(struct {
			_       hw.Pad
			counter hw.Uint64
			_       hw.Pad
		})
		o      = Outcome{PerCore: make([]uint64, cores)}
		bodies []func()
		total  uint64
		began  float64
		wrong  bool
	)
	for i := range cores {
		h, err := lock.NewHandle()
		if err != nil {
			return o, err
		}
		bodies = append(bodies, func() {
			for {
				h.Lock()
				// An increment asks for its line once, to write it.
				shared.counter.StoreRelease(total + 1)
				wrong = wrong || shared.counter.Load() != total+1
				if total++; total == uint64(cores) {
					began, m.transfers = m.current.clock, 0
				} else if total > uint64(cores) {
					o.PerCore[i]++
					o.Ops, o.Transfers, o.Nanoseconds = o.Ops+1, m.transfers, m.current.clock-began
				}
				h.Unlock()
			}
		})
	}
	done := func() bool {
		return o.Ops >= mostOps || o.Ops >= uint64(fewestOpsEach*cores) && o.Transfers >= uint64(transfersEach*max(cores, 50))
	}
	if m.run(bodies, done); wrong || !done() {
		return o, errors.New("the simulated lock let two threads in, or none")
	}
	return o, nil
}

// Trial fills in the figures of a record of [Workload].
func Trial(r *record.Record, seed uint64) error {
	lock, err := locks.New(r.Params["lock"].String(), locks.Options{Slots: MostCores})
	if err != nil {
		return err
	}
	o, err := Counter(lock, int(r.Params["threads"].Int()), r.Params["transfer"].Duration(), seed<<20+uint64(r.Trial))
	ops := float64(o.Ops)
	r.Ops, r.Seconds, r.PerWorker = o.Ops, o.Nanoseconds/1e9, o.PerCore
	r.Metrics = map[string]float64{
		"transfers_per_op": float64(o.Transfers) / ops, "ns_per_op": o.Nanoseconds / ops, "ops_per_second": ops / o.Nanoseconds * 1e9,
		"jain": fairness.Of(o.PerCore).Jain,
	}
	r.Warnings = []string{"simulated: a model's prediction; do not pool it with measurements"}
	return err
}
