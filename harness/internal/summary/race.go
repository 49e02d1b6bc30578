package summary

import (
	"cmp"
	"math"
	"slices"

	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/locks"
)

// A Race sets a table's contenders against each other over all of its conditions. A contender's regret
// is its worst ratio to the best row of any condition, and the least regret wins.
//
// A regret's lower bound is its greatest against the best rows, with the risk shared among the contenders and the
// early looks. Its upper bound is against every row that has an interval. A contender is behind if its regret is shown to exceed the leader's.
type Race struct {
	*Table
	// Runners are the contenders: the leader, the others from the least regret up, and then those that did not finish.
	Runners   []*Runner
	Baselines []*Runner
	// Choice is the leader, unless a runner with fewer parameters to set is equivalent, or is undecided and seems
	// within three margins. With too few rounds it is the simplest. It is nil if none finished.
	Choice *Runner
	// best has the best row of each condition, or nil.
	best []*Entry
}

// A Runner is one contender of a race.
type Runner struct {
	// Cells has its entry in each of the table's rankings, or nil where it has not run yet.
	Cells []*Entry
	// Finished says that every trial ran to its end and has the metric. If not, only Cells and Worst are set.
	Finished bool
	// Regret is 1 or more. Its High is infinite unless every condition has enough rounds.
	Regret Ratio
	// Worst is the condition of its regret, or one in which it did not finish.
	Worst int
	// PassedOver marks a runner that may stall, and so is never the leader or the choice. If all may, none is marked.
	PassedOver bool
	// Place is by regret, against the leader. The High of its ratio is 0 if it is not known.
	Place
}

// Any returns one of the runner's entries, for its parameters.
func (r *Runner) Any() *Entry {
	return r.Cells[slices.IndexFunc(r.Cells, func(e *Entry) bool { return e != nil })]
}

// rounds is how often it has run under every condition.
func (r *Runner) rounds() int {
	fewest := math.MaxInt
	for _, e := range r.Cells {
		if e == nil {
			return 0
		}
		fewest = min(fewest, len(e.Records))
	}
	return fewest
}

// simpler orders runners by how many parameters they have to set, and then as the plan does.
func simpler(a, b *Runner) int {
	return cmp.Or(cmp.Compare(a.settings(), b.settings()), cmp.Compare(a.Any().Order, b.Any().Order))
}

func (r *Runner) settings() int { return len(r.Any().Params) }

// NewRace judges a table whose first metric is positive.
func NewRace(t *Table) *Race {
	race := &Race{Table: t, best: make([]*Entry, len(t.Rankings))}
	conditionOf := map[*Entry]int{}
	for condition, ranking := range t.Rankings {
		for _, e := range ranking {
			if conditionOf[e] = condition; e.Standing == Best {
				race.best[condition] = e
			}
		}
	}
	for _, entries := range GroupBy(t.Entries, func(e *Entry) string { return e.Describe(t.Contenders) }) {
		r := &Runner{Cells: make([]*Entry, len(t.Rankings)), Finished: t.CanRank}
		longest := 0.0
		for _, e := range entries {
			r.Cells[conditionOf[e]] = e
			// After a timeout, a runner's other trials may not have been run at all.
			if (!e.Whole() || e.Headline.Sample.Values[0] <= 0) && e.longestUnfinished() >= longest {
				r.Finished, r.Worst, longest = false, conditionOf[e], e.longestUnfinished()
			}
		}
		if entries[0].Baseline {
			race.Baselines = append(race.Baselines, r)
		} else {
			race.Runners = append(race.Runners, r)
		}
	}
	race.rank()
	return race
}

// mayStall is for a queue lock whose waiters never sleep, if goroutines outnumber the CPUs.
// It runs well until one preemption stalls its queue for good, which a short race can miss.
func (r *Runner) mayStall() bool {
	params := r.Any().Params
	lock, _ := locks.Find(params["lock"].String()) // Another program's lock is judged by its trials alone.
	policy, _ := locks.ParseWait(params["wait"].String())
	// Under Gosched a waiter hands its thread to the next in line, so the queue keeps moving.
	keepsThread := lock.WaitersUnder(policy) == locks.WaitersSpin && policy != locks.Gosched
	return keepsThread && (lock.FIFO || lock.Family == "queue") &&
		slices.ContainsFunc(r.Cells, func(e *Entry) bool { return e != nil && e.Goroutines && e.Oversubscribed() })
}

func (c *Config) longestUnfinished() (seconds float64) {
	for _, r := range c.Records {
		if r.Status != record.OK {
			seconds = max(seconds, r.Seconds, r.WallSeconds)
		}
	}
	return seconds
}

// Finishers returns the runners that finished, the leader first.
func (race *Race) Finishers() []*Runner {
	return slices.DeleteFunc(slices.Clone(race.Runners), func(r *Runner) bool { return !r.Finished })
}

// losses returns the logarithms of how much worse one entry did than another, in the rounds that both ran.
func (race *Race) losses(e, other *Entry) []float64 {
	by := race.Columns[0]
	if by.HigherIsBetter {
		e, other = other, e
	}
	return seriesOf(e.Config, by.Metric, true).minus(seriesOf(other.Config, by.Metric, true))
}

// loss is the interval of those. The risk is shared among the runners and not among all their
// pairs, since a runner is set against the leader alone, and only by intervals that do not overlap.
func (race *Race) loss(e, other *Entry) interval {
	switch {
	case e == nil || other == nil:
		return interval{0, math.Inf(1)}
	case e == other && len(e.Records) >= fewestTrials:
		return interval{}
	}
	losses, shares := race.losses(e, other), len(race.Runners)
	if len(losses) < race.Rules.planned {
		// A runner stops at the first of these rounds that shows it behind, so each is a look of its own.
		shares *= 1 + race.Rules.planned - fewestTrials
	}
	return race.Rules.interval(losses, shares)
}

// Loss is a whole entry's ratio to the best row of its condition, turned so that more is worse. It is 0 if there is no such row.
func (race *Race) Loss(condition int, e *Entry) float64 {
	ratio := e.Ratio.Value
	if best := race.best[condition]; e.Baseline && best != nil {
		ratio = e.Versus(best.Config, race.Columns[0], race.Rules).Ratio.Value
	}
	if race.Columns[0].HigherIsBetter && ratio > 0 {
		return 1 / ratio
	}
	return ratio
}

// challenger returns the row that looks best under a condition although it has run too seldom to count, or nil.
// Its lead over the best row, 1 if there is none, may yet be added to every loss there.
func (race *Race) challenger(condition int) (challenger *Entry, lead float64) {
	lead = 1
	for _, e := range race.Rankings[condition] {
		if loss := race.Loss(condition, e); e.Ranked() && e.TooFew && loss > 0 && 1/loss > max(lead, 1+race.Rules.Margin) {
			challenger, lead = e, 1/loss
		}
	}
	return challenger, lead
}

// mostLoss bounds an entry's loss from above. The row that looks best need not be, so it is set against every row that has an interval.
// The greatest of several bounds fails only if the one for the true best row does, so they need not share the risk.
func (race *Race) mostLoss(condition int, e *Entry) float64 {
	if !race.loss(e, race.best[condition]).known() {
		return math.Inf(1)
	}
	most := 0.0
	for _, rival := range race.Rankings[condition] {
		if rival.Ranked() && rival != e {
			if loss := race.Rules.interval(race.losses(e, rival), 1); loss.known() {
				most = max(most, loss.high())
			}
		}
	}
	_, lead := race.challenger(condition)
	return lead * math.Exp(most)
}

func (race *Race) findRegret(r *Runner) {
	r.Regret = Ratio{Low: 1, High: 1}
	for condition, e := range r.Cells {
		if e != nil && race.Loss(condition, e) > r.Regret.Value {
			r.Regret.Value, r.Worst = race.Loss(condition, e), condition
		}
		r.Regret.Low = max(r.Regret.Low, math.Exp(race.loss(e, race.best[condition]).low()))
		r.Regret.High = max(r.Regret.High, race.mostLoss(condition, e))
	}
	r.Regret.Value = max(r.Regret.Value, 1)
	r.Regret.Low, r.Regret.High = min(r.Regret.Low, r.Regret.Value), max(r.Regret.High, r.Regret.Value)
}

func (race *Race) rank() {
	finishers, enough := race.Finishers(), 0
	if len(finishers) == 0 {
		return
	}
	anySafe := slices.ContainsFunc(finishers, func(r *Runner) bool { return !r.mayStall() })
	for _, r := range finishers {
		race.findRegret(r)
		if r.PassedOver = anySafe && r.mayStall(); !r.PassedOver {
			enough = max(enough, min(r.rounds(), fewestTrials))
		}
	}
	slices.SortStableFunc(finishers, func(a, b *Runner) int { return cmp.Compare(a.Regret.Value, b.Regret.Value) })
	// A runner that has hardly run somewhere may only have been lucky there.
	first := slices.IndexFunc(finishers, func(r *Runner) bool { return !r.PassedOver && r.rounds() >= enough })
	leader := finishers[first]
	finishers = slices.Insert(slices.Delete(finishers, first, first+1), 0, leader)
	leader.Place = Place{Standing: Best, Ratio: Ratio{1, 1, 1}, TooFew: enough < fewestTrials}
	for _, r := range finishers[1:] {
		r.Place = race.against(r, leader)
	}
	for i, tier := range tiers(len(finishers), func(a, b int) bool {
		if a, b = min(a, b), max(a, b); a == 0 {
			return finishers[b].Standing != Behind
		}
		return finishers[b].Regret.Low <= finishers[a].Regret.High
	}) {
		finishers[i].Tier = tier
	}
	race.Runners = slices.Concat(finishers, slices.DeleteFunc(race.Runners, func(r *Runner) bool { return r.Finished }))
	race.Choice = race.choose(slices.DeleteFunc(finishers, func(r *Runner) bool { return r.PassedOver }))
}

// against bounds the ratio of two regrets in two ways: by their own intervals, and by the least and the
// most that the one loses to the other under any condition. The second is the sharper for runners that are alike.
func (race *Race) against(r, leader *Runner) Place {
	least, most := math.Inf(1), math.Inf(-1)
	for condition, e := range r.Cells {
		loss := race.loss(e, leader.Cells[condition])
		least, most = min(least, loss.low()), max(most, loss.high())
	}
	value := r.Regret.Value / leader.Regret.Value
	p := Place{Standing: Undecided, Ratio: Ratio{
		Value: value,
		Low:   min(value, max(r.Regret.Low/leader.Regret.High, math.Exp(least))),
		High:  max(value, min(r.Regret.High/leader.Regret.Low, math.Exp(most))),
	}}
	switch allowed := 1 + race.Rules.Margin; {
	case p.Ratio.High <= allowed && p.Ratio.Low >= 1/allowed:
		p.Standing = Equivalent
	case p.Ratio.Low > 1:
		p.Standing = Behind
	}
	if math.IsInf(p.Ratio.High, 1) {
		p.Ratio.High, p.TooFew = 0, p.Standing == Undecided
	}
	return p
}

func (race *Race) choose(finishers []*Runner) *Runner {
	leader := finishers[0]
	if leader.TooFew {
		return slices.MinFunc(finishers, simpler)
	}
	candidates := slices.DeleteFunc(slices.Clone(finishers), func(r *Runner) bool {
		return r != leader && (r.Standing != Undecided || r.TooFew || r.Ratio.Value > 1+3*race.Rules.Margin)
	})
	leader = slices.MinFunc(candidates, func(a, b *Runner) int { return cmp.Compare(a.settings(), b.settings()) })
	return slices.MinFunc(slices.DeleteFunc(slices.Clone(finishers), func(r *Runner) bool {
		return r != leader && (r.Standing != Equivalent || r.settings() > leader.settings())
	}), simpler)
}

// Simplest returns the runner that has the fewest parameters to set, or nil.
func (race *Race) Simplest() *Runner {
	if len(race.Runners) == 0 {
		return nil
	}
	return slices.MinFunc(race.Runners, simpler)
}

// Versus is [Config.Versus] for two runners under one condition. Its intervals for all conditions hold together.
func (race *Race) Versus(condition int, r, rival *Runner) Place {
	if r.Cells[condition] == nil || rival.Cells[condition] == nil {
		return Place{}
	}
	return r.Cells[condition].Versus(rival.Cells[condition].Config, race.Columns[0], race.Rules.sharedBy(len(race.Rankings)))
}
