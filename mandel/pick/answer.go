package pick

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/locklab/locklab/harness"
	"github.com/locklab/locklab/harness/report"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/mandel"
)

const (
	// plainLock is the choice when nothing beats it, as it needs no tuning and survives oversubscription.
	plainLock = "mutex"
	// negligible is the share of a task's time below which a lock's cost does not matter.
	negligible = 0.02
)

// An Answer is a race's outcome. docs/pick.md describes its fields.
type Answer struct {
	Recommended string   `json:"recommended"`
	Wait        string   `json:"wait,omitempty"`
	Tied        []string `json:"tied"`
	// Conclusive is false if there were too few trials to tell any locks apart.
	Conclusive   bool    `json:"conclusive"`
	NoDifference bool    `json:"no_difference"`
	Goal         string  `json:"goal"`
	Metric       string  `json:"metric"`
	Deque        string  `json:"deque"`
	Threads      int     `json:"threads"`
	Grain        int64   `json:"grain"`
	TaskNs       float64 `json:"task_ns,omitempty"`
	Ranking      []Place `json:"ranking"`
	Reference    *Place  `json:"chaselev,omitempty"`
	// VsReference is the recommended lock's time for a task, over chaselev's.
	VsReference    float64 `json:"vs_chaselev,omitempty"`
	MattersBelowNs float64 `json:"matters_below_ns,omitempty"`
	// MattersIsBound says that even the finest tasks showed no difference, so the length is only an upper bound.
	MattersIsBound bool   `json:"matters_is_bound,omitempty"`
	Code           string `json:"go"`
}

// A Place is one lock and wait policy in the ranking.
type Place struct {
	Lock string `json:"lock,omitempty"`
	Wait string `json:"wait,omitempty"`
	// Finished is false after any timeout or failure. There are then no figures.
	Finished bool     `json:"finished"`
	Median   *float64 `json:"median,omitempty"`
	Low      *float64 `json:"low,omitempty"`
	High     *float64 `json:"high,omitempty"`
	Tier     string   `json:"tier,omitempty"`
	Tied     bool     `json:"tied"`
	// Undecided is for a lock that is shown neither to be equivalent to the winner nor to be behind it.
	Undecided bool    `json:"undecided,omitempty"`
	Standing  string  `json:"standing,omitempty"`
	Ratio     float64 `json:"ratio,omitempty"`
	RatioLow  float64 `json:"ratio_low,omitempty"`
	RatioHigh float64 `json:"ratio_high,omitempty"`
}

func placeOf(s report.Standing) Place {
	figure := func(v float64) *float64 {
		if !s.Measured || math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	return Place{
		Lock: s.Params["lock"].String(), Wait: s.Params["wait"].String(), Finished: s.Measured,
		Median: figure(s.Median), Low: figure(s.Low), High: figure(s.High), Tier: s.Tier,
		Tied: s.Outcome == "best" || s.Outcome == "equivalent", Undecided: s.Outcome == "undecided",
		Standing: s.Outcome, Ratio: s.Ratio, RatioLow: s.RatioLow, RatioHigh: s.RatioHigh,
	}
}

// racedWorkload has only the parameters that the user chooses, so that tables name no others.
func racedWorkload() workload.Workload {
	w := mandel.Workload()
	w.Params = slices.DeleteFunc(w.Params, func(p workload.Param) bool {
		return !slices.Contains([]string{"deque", "lock", "wait", "threads", "grain"}, p.Name)
	})
	return w
}

// rank returns the locks' places, the best first, and chaselev's.
func rank(results harness.Results, experiment string, g goal) (ranking []Place, free *Place) {
	for _, s := range report.Rank(results, racedWorkload(), experiment, g.table()) {
		if place := placeOf(s); place.Lock == "" {
			free = &place
		} else {
			ranking = append(ranking, place)
		}
	}
	return ranking, free
}

func (p Place) behind() bool { return p.Finished && !p.Tied && !p.Undecided }

func finished(places []Place) []Place {
	return slices.DeleteFunc(slices.Clone(places), func(p Place) bool { return !p.Finished })
}

// Answer judges the race's records.
func (r Race) Answer(results harness.Results) (Answer, error) {
	a := Answer{Goal: r.Goal, Metric: r.goal.columns[0].Metric, Deque: r.Deque, Threads: r.Threads, Grain: r.grain, TaskNs: r.taskNs}
	a.Ranking, a.Reference = rank(results, askedExperiment, r.goal)
	finishers := finished(a.Ranking)
	if len(finishers) == 0 {
		return Answer{}, errors.New("no lock finished its trials with a figure for this goal: raise --timeout, or lower --threads")
	}
	a.Conclusive = finishers[0].Tier != "" || len(finishers) == 1
	for _, p := range finishers {
		if p.Tied && !slices.Contains(a.Tied, p.Lock) {
			a.Tied = append(a.Tied, p.Lock)
		}
	}
	a.NoDifference = len(finishers) > 1 && !slices.ContainsFunc(finishers, func(p Place) bool { return !p.Tied })

	choice := finishers[0]
	if !slices.ContainsFunc(finishers, Place.behind) && slices.Contains(a.Tied, plainLock) {
		choice = Place{Lock: plainLock}
	}
	a.Recommended, a.Wait, a.Code = choice.Lock, choice.Wait, goCode(r.Deque, choice)
	if slices.Contains(r.OwnLocks, choice.Lock) {
		a.Code = fmt.Sprintf("// %s is your own lock: add it first, with locks.Register.\n%s", choice.Lock, a.Code)
	}
	a.addCosts(results)
	return a, nil
}

// addCosts works from the time for a task, whatever the goal.
func (a *Answer) addCosts(results harness.Results) {
	costs, free := rank(results, askedExperiment, goals[0])
	if free != nil && free.Finished {
		for _, p := range finished(costs) {
			if p.Lock == a.Recommended && p.Wait == a.Wait {
				a.VsReference = *p.Median / *free.Median
			}
		}
	}
	if a.Grain > finestGrain {
		costs, _ = rank(results, finestExperiment, goals[0])
	}
	// The gap between locks is a cost for each task, so it shrinks beside a longer one. Noise only widens it.
	if costs = finished(costs); len(costs) > 1 && costs[0].Tier != "" {
		widest := costs[len(costs)-1].Ratio
		if a.MattersIsBound = !slices.ContainsFunc(costs, Place.behind); a.MattersIsBound {
			widest = slices.MaxFunc(costs, func(a, b Place) int { return cmp.Compare(a.RatioHigh, b.RatioHigh) }).RatioHigh
		}
		a.MattersBelowNs = (widest - 1) * *costs[0].Median / a.crowding(results) / negligible
	}
}

// crowding is how many threads share a CPU. Each counts the others' time as its own.
func (a *Answer) crowding(results harness.Results) float64 {
	return max(float64(a.Threads)/float64(results.CPUs()), 1)
}
