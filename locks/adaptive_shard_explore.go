//go:build explore

package locks

import "github.com/locklab/locklab/locks/hw"

// A machineShard is the one shard of all locks while a machine is in charge.
type machineShard struct {
	machine hw.Machine
	uses    hw.Uint64
	queueShard
}

var explored *machineShard

// shard shows each use of a queue to the machine as one atomic step. Each schedule starts with no queues.
func (l *Adaptive) shard() *queueShard {
	if hw.Current == nil {
		return l.hashedShard()
	}
	if explored == nil || explored.machine != hw.Current {
		explored = &machineShard{machine: hw.Current}
	}
	explored.uses.Add(1)
	return &explored.queueShard
}
