// Package explore runs threads of the shipped code under many schedules. It needs
// the explore build tag; see docs/verification.md.
//
// Check tries every schedule within a bound, after CHESS (Musuvathi and Qadeer,
// "Iterative Context Bounding", 2007, and "Fair Stateless Model Checking", 2008).
// Sample tries random ones of larger scenarios, by PCT (Burckhardt, Kothari, Musuvathi and
// Nagarakatte, "A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs", 2010).
package explore
