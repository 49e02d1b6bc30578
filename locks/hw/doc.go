// Package hw has the atomic operations, pauses and kernel calls of the locks and queues,
// and their assembly. The atomic operations inline to the bare instruction.
//
// Its unsafe code buys a true release store on amd64, where atomic.Store is a full fence
// that doubles an idle lock's cost; arrays of aligned lines; and the futex call. Other
// architectures and -race builds store with sync/atomic.
//
// A pause is PAUSE on amd64 and ISB on arm64, where YIELD takes no time. Its length varies
// tenfold between CPUs, so state a wait in time, and convert it with [Pauses].
//
// Every operation is sequentially consistent except StoreRelease and ClearLowByte.
// Those order all earlier reads and writes before themselves, but may be delayed
// past the same thread's later loads: code that stores and then looks for a sleeper
// must use Store or Swap.
//
// The purego build tag selects the portable fallbacks on any platform. The explore
// tag hands every operation to a Machine, which can schedule or simulate it.
package hw
