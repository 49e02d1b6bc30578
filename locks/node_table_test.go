package locks

import (
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"
)

var locksWithNodes = []string{"mcs", "qspin", "reciprocating", "cna", "cohort"}

// collectUntil runs the collector, and with it the cleanups, until done reports true.
func collectUntil(t *testing.T, what string, done func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !done(); runtime.GC() {
		if time.Now().After(end) {
			t.Fatal("this never happened:", what)
		}
	}
}

func (t *nodeTable) pagesInUse() (count int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, page := range *t.pages.Load() {
		if page != nil {
			count++
		}
	}
	return count
}

func TestEachLiveNodeHasItsOwnNumber(t *testing.T) {
	const count = 10 * nodesPerPage
	var table nodeTable
	nodes := make([]*queueNode, count)
	for i := range nodes {
		nodes[i] = table.newNode()
	}
	// Two pages keep one node each, and the others none.
	first, last := nodes[3], nodes[count-2]
	clear(nodes)
	collectUntil(t, "the empty pages are freed", func() bool { return table.pagesInUse() == 2 })
	for i := range nodes {
		nodes[i] = table.newNode()
	}
	for _, node := range append(nodes, first, last) {
		if table.at(node.number) != node {
			t.Fatalf("number %d names another node too", node.number)
		}
	}
	if !slices.ContainsFunc(nodes, func(n *queueNode) bool { return n.number == nodesPerPage+1 }) {
		t.Error("the numbers of a freed page were not reused")
	}
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryFollowsTheHandlesThatAreAlive(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(200))
	// Keeping the node of every handle would take over 12 MiB.
	const handles, allowed = 50_000, 256 << 10
	for _, name := range locksWithNodes {
		for _, aliveAtOnce := range []int{1, handles} {
			lock, _ := New(name, Options{})
			before := liveHeap()
			alive := make([]Handle, aliveAtOnce)
			for i := range handles {
				h, _ := lock.NewHandle()
				h.Lock()
				alive[i%aliveAtOnce] = h
				h.Unlock()
			}
			last := alive[(handles-1)%aliveAtOnce]
			collectUntil(t, name+" gives its memory back", func() bool { return liveHeap()-before < allowed })
			runtime.KeepAlive(last)
		}
	}
}

func TestALockWhoseHolderWasLostStaysHeld(t *testing.T) {
	l := newMCS(Options{}).(*mcs)
	holder, _ := l.NewHandle()
	holder.Lock()
	collectUntil(t, "the holder's node is freed", func() bool { return l.nodes.pagesInUse() == 0 })
	if l.nodes.at(l.tail.Load()) == nil {
		t.Error("a successor would have no node to queue behind")
	}
	if rival, _ := l.NewHandle(); rival.TryLock() {
		t.Error("TryLock took the lock")
	}
}
