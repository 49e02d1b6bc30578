//go:build !explore

package locks

func (l *Adaptive) shard() *queueShard { return l.hashedShard() }
