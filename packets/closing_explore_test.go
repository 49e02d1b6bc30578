//go:build explore

package packets

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/explore"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/locks/hw"
	"github.com/locklab/locklab/strategies"
)

// limitOf returns the word by which the harness lets a worker run, and stops it.
func limitOf(w *workload.Worker) *hw.Uint64 {
	return (*hw.Uint64)(reflect.ValueOf(w).Elem().FieldByName("limit").Addr().UnsafePointer())
}

// A closing is a small pipeline that runs until its packets are used up.
type closing struct {
	strategy                strategies.Strategy
	workers, packets, batch int
	// timesOut adds a thread that stops all the others, as the harness does when a pass's time is up.
	timesOut bool
}

func (c closing) build(r *explore.Run) func() error {
	d := design{strategy: c.strategy, depth: 2, batch: c.batch, handles: make([][]locks.Handle, c.workers)}
	for range c.workers {
		lock, _ := locks.New("tas", locks.Options{})
		for worker := range c.workers {
			h, _ := lock.NewHandle()
			d.handles[worker] = append(d.handles[worker], h)
		}
	}
	handled := map[[2]int]int{}
	d.observe = func(source int, p packet) { handled[[2]int{source, int(p.serial)}]++ }
	tr := &traffic{sources: c.workers, total: uint64(c.packets)}
	tr.open = func() stream { return newSynthetic(constantLoad, 1, c.workers, 1, 0) }
	pl := d.newPipeline(tr)

	job := pl.job(0)
	threads := make([]workload.Worker, c.workers+1)
	for i := range threads {
		w, work := &threads[i], job.Work
		if i == c.workers {
			work = job.Helper
		}
		w.Index = i
		limitOf(w).Store(math.MaxUint64)
		r.Go(func() { work(w) })
	}
	if c.timesOut {
		r.Go(func() {
			for i := range threads {
				limitOf(&threads[i]).Store(0)
			}
		})
	}
	return func() error { return c.check(pl, tr, handled) }
}

func (c closing) check(pl *pipeline, tr *traffic, handled map[[2]int]int) error {
	counts, err := pl.audit(tr)
	if err != nil {
		return err
	}
	for packet, times := range handled {
		if times != 1 {
			return fmt.Errorf("exactly once: packet %v was handled %d times", packet, times)
		}
	}
	if len(handled) != int(sum(counts.taken)) || !c.timesOut && len(handled) != c.packets {
		return fmt.Errorf("exactly once: the workers left after %d of %d packets", len(handled), c.packets)
	}
	return nil
}

// Every worker must leave once the pipeline has closed, and none before its packets are handled.
func TestExploreClosing(t *testing.T) {
	for _, strategy := range strategies.All() {
		t.Run(strategy.Name+"/one-worker", func(t *testing.T) {
			c := closing{strategy: strategy, workers: 1, packets: 3, batch: 2}
			explore.Check(t, explore.Scenario{Preemptions: 2, Effort: 100_000, Delays: 1, Build: c.build})
		})
		t.Run(strategy.Name+"/two-workers", func(t *testing.T) {
			c := closing{strategy: strategy, workers: 2, packets: 1, batch: 1}
			explore.Check(t, explore.Scenario{Preemptions: 1, Build: c.build})
		})
		for _, timesOut := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/random/timeout=%t", strategy.Name, timesOut), func(t *testing.T) {
				c := closing{strategy: strategy, workers: 3, packets: 10, batch: 2, timesOut: timesOut}
				explore.Sample(t, 1000, explore.Scenario{Build: c.build})
			})
		}
	}
}
