//go:build explore

package simulate

import (
	"container/heap"
	"iter"
	"math/rand/v2"

	"github.com/locklab/locklab/locks/hw"
)

// What an operation costs in nanoseconds, when its line is already in the cache.
const (
	plainCost  = 0.5
	atomicCost = 6
	pauseCost  = 20
	// jitter varies each transfer by this share, without which cores would fall into step.
	jitter    = 0.1
	lineBytes = 64
)

// A line is either writable in one cache, or readable in several. It moves to one core at a time, in order of asking.
type line struct {
	holders   map[*core]bool
	writable  bool
	busyUntil float64
	// watchers spin on their own copies, which takes no simulating until those are invalidated.
	watchers []*core
}

type core struct {
	clock    float64
	resume   func() (struct{}, bool)
	suspend  func(struct{}) bool
	lastLoad *line
}

// A machine always advances the core whose clock is earliest.
type machine struct {
	transferCost float64
	random       *rand.Rand
	lines        map[uintptr]*line
	waiting      cores
	current      *core
	transfers    uint64
}

type cores []*core

func (h cores) Len() int           { return len(h) }
func (h cores) Less(i, j int) bool { return h[i].clock < h[j].clock }
func (h cores) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cores) Push(c any)        { *h = append(*h, c.(*core)) }

func (h *cores) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

type halt struct{}

// run starts each body on a core of its own, and stops them all once done says so.
func (m *machine) run(bodies []func(), done func() bool) {
	for _, body := range bodies {
		var stop func()
		c := &core{clock: m.random.Float64() * m.transferCost}
		c.resume, stop = iter.Pull(func(suspend func(struct{}) bool) {
			defer func() {
				if v := recover(); v != nil && v != (halt{}) {
					panic(v)
				}
			}()
			c.suspend = suspend
			body()
		})
		defer stop()
		heap.Push(&m.waiting, c)
	}
	hw.Current = m
	defer func() { hw.Current = nil }()
	for len(m.waiting) > 0 && !done() {
		m.current = heap.Pop(&m.waiting).(*core)
		m.current.resume()
	}
}

func (c *core) stop() {
	if !c.suspend(struct{}{}) {
		panic(halt{})
	}
}

// advance moves the current core's clock on, and lets every earlier core catch up.
func (m *machine) advance(to float64) {
	c := m.current
	if c.clock = to; len(m.waiting) == 0 || m.waiting[0].clock < to {
		heap.Push(&m.waiting, c)
		c.stop()
	}
}

// Do implements [hw.Machine].
func (m *machine) Do(a hw.Access) hw.Value {
	if a.Op == hw.OpLimit {
		return a.Old
	}
	c := m.current
	watched := c.lastLoad
	switch c.lastLoad = nil; {
	case a.Op == hw.OpPause && watched != nil && watched.holders[c]:
		watched.watchers = append(watched.watchers, c)
		c.stop()
	case a.Op == hw.OpPause:
		m.advance(c.clock + pauseCost)
	case a.Op == hw.OpSleep:
		m.advance(c.clock + float64(a.New.Number))
	default:
		return m.access(c, a)
	}
	return hw.Value{}
}

func (m *machine) access(c *core, a hw.Access) hw.Value {
	l := m.lines[uintptr(a.Address)/lineBytes]
	if l == nil {
		l = &line{holders: map[*core]bool{}}
		m.lines[uintptr(a.Address)/lineBytes] = l
	}
	cost, writes := plainCost, a.Op != hw.OpLoad
	if a.Op > hw.OpRelease {
		cost = atomicCost
	}
	if !l.holders[c] || writes && !l.writable {
		m.transfers++
		// The request takes half of the time to reach the other caches, and the line the other half to come back.
		length := m.transferCost * (1 + jitter*(2*m.random.Float64()-1))
		arrival := max(l.busyUntil, c.clock) + length
		l.busyUntil = arrival
		m.advance(arrival - length/2)
		if l.writable = false; writes {
			m.invalidate(l)
		}
		m.advance(arrival)
		l.holders[c], l.writable = true, writes
	}
	if !writes {
		c.lastLoad = l
	}
	old := a.Perform()
	m.advance(c.clock + cost)
	return old
}

func (m *machine) invalidate(l *line) {
	clear(l.holders)
	for _, c := range l.watchers {
		c.clock = m.current.clock + m.random.Float64()*pauseCost // It was somewhere in a pause.
		heap.Push(&m.waiting, c)
	}
	l.watchers = l.watchers[:0]
}
