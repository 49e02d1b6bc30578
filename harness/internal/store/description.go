package store

import (
	"slices"

	"github.com/locklab/locklab/harness/internal/plan"
	"github.com/locklab/locklab/harness/record"
	"github.com/locklab/locklab/harness/workload"
	"github.com/locklab/locklab/internal/names"
)

// A description is what a report needs of a workload. Its functions cannot be saved, so their
// answers are. Those name a configuration by its place among all of the workload's in the plan.
type description struct {
	Name    string       `json:"name"`
	Command string       `json:"command,omitempty"`
	Params  []savedParam `json:"params"`
	Tables  []savedTable `json:"tables"`
	// Baselines has the place of each configuration's baseline, or -1.
	Baselines []int `json:"baselines,omitempty"`
}

type savedParam struct {
	Name      string   `json:"name"`
	Default   string   `json:"default,omitempty"`
	Names     []string `json:"names,omitempty"`
	Contender bool     `json:"contender,omitempty"`
	Output    bool     `json:"output,omitempty"`
}

type savedTable struct {
	Name      string        `json:"name"`
	Title     string        `json:"title,omitempty"`
	Columns   []savedColumn `json:"columns"`
	Across    string        `json:"across,omitempty"`
	Mute      []string      `json:"mute,omitempty"`
	OnRequest bool          `json:"on_request,omitempty"`
	Rival     string        `json:"rival,omitempty"`
	Charts    []savedChart  `json:"charts,omitempty"`
	Hidden    []int         `json:"hidden,omitempty"`
	Unranked  []int         `json:"unranked,omitempty"`
}

// A savedChart is never a picture, which only the workload's own code can draw.
type savedChart struct {
	Name    string        `json:"name"`
	Title   string        `json:"title,omitempty"`
	Shares  bool          `json:"shares,omitempty"`
	Against *savedColumn  `json:"against,omitempty"`
	Profile []savedColumn `json:"profile,omitempty"`
	Events  []savedColumn `json:"events,omitempty"`
}

type savedColumn struct {
	Metric         string        `json:"metric"`
	Header         string        `json:"header"`
	Unit           workload.Unit `json:"unit,omitempty"`
	HigherIsBetter bool          `json:"higher_is_better,omitempty"`
}

func convert[To, From workload.Column | savedColumn](columns []From) (converted []To) {
	for _, c := range columns {
		converted = append(converted, To(c))
	}
	return converted
}

func configsOf(name string, p plan.Plan) (configs []record.Params) {
	for _, e := range p.Experiments {
		if e.Workload == name {
			configs = append(configs, e.Configs...)
		}
	}
	return configs
}

// placesOf maps each configuration to its first place.
func placesOf(configs []record.Params) map[string]int {
	places := make(map[string]int, len(configs))
	for i, params := range slices.Backward(configs) {
		places[params.String()] = i
	}
	return places
}

func describe(workloads workload.Workloads, p plan.Plan) (all []description) {
	for _, w := range workloads {
		configs := configsOf(w.Name, p)
		if configs == nil {
			continue
		}
		d := description{Name: w.Name, Command: w.Command}
		for _, param := range w.Params {
			d.Params = append(d.Params, savedParam{param.Name, param.Default, param.Domain.Names, param.Contender, param.Output})
		}
		for _, table := range w.Tables {
			d.Tables = append(d.Tables, saveTable(table, configs))
		}
		if w.Baseline != nil {
			places := placesOf(configs)
			for _, params := range configs {
				place, planned := places[w.Baseline(params).String()]
				if !planned {
					place = -1
				}
				d.Baselines = append(d.Baselines, place)
			}
		}
		all = append(all, d)
	}
	return all
}

func saveTable(t workload.Table, configs []record.Params) savedTable {
	saved := savedTable{Name: t.Name, Title: t.Title, Columns: convert[savedColumn](t.Columns), Across: t.Across, Mute: t.Mute, OnRequest: t.OnRequest, Rival: t.Rival}
	for _, c := range t.Charts {
		if c.Picture == nil {
			saved.Charts = append(saved.Charts, savedChart{c.Name, c.Title, c.Shares, (*savedColumn)(c.Against), convert[savedColumn](c.Profile), convert[savedColumn](c.Events)})
		}
	}
	for i, params := range configs {
		if t.Shows != nil && !t.Shows(params) {
			saved.Hidden = append(saved.Hidden, i)
		}
		if t.Unranked != nil && t.Unranked(params) {
			saved.Unranked = append(saved.Unranked, i)
		}
	}
	return saved
}

// AllWorkloads adds to a program's workloads those that it lacks and the manifest describes. They can be reported on, but not run.
func (m Manifest) AllWorkloads(own workload.Workloads) workload.Workloads {
	all := slices.Clone(own)
	for _, d := range m.Workloads {
		if _, known := names.Lookup(own, d.Name, func(w workload.Workload) string { return w.Name }); !known {
			all = append(all, d.restore(configsOf(d.Name, m.Plan)))
		}
	}
	return all
}

// restore leaves out any table, chart or baseline that an edit of the manifest has damaged.
func (d description) restore(configs []record.Params) workload.Workload {
	places := placesOf(configs)
	among := func(listed []int, p record.Params) bool {
		_, found := slices.BinarySearch(listed, places[p.String()])
		return found
	}
	w := workload.Workload{Name: d.Name, Command: d.Command}
	for _, p := range d.Params {
		w.Params = append(w.Params, workload.Param{Name: p.Name, Default: p.Default, Domain: workload.Domain{Names: p.Names}, Contender: p.Contender, Output: p.Output})
	}
	for _, t := range d.Tables {
		table := workload.Table{
			Name: t.Name, Title: t.Title, Columns: convert[workload.Column](t.Columns), Across: t.Across, Mute: t.Mute, OnRequest: t.OnRequest, Rival: t.Rival,
			Shows:    func(p record.Params) bool { return !among(t.Hidden, p) },
			Unranked: func(p record.Params) bool { return among(t.Unranked, p) },
		}
		for _, c := range t.Charts {
			if c.Shares || c.Against != nil || len(c.Profile) > 0 || len(c.Events) == 2 {
				table.Charts = append(table.Charts, workload.Chart{
					Name: c.Name, Title: c.Title, Shares: c.Shares, Against: (*workload.Column)(c.Against),
					Profile: convert[workload.Column](c.Profile), Events: convert[workload.Column](c.Events),
				})
			}
		}
		if len(t.Columns) > 0 {
			w.Tables = append(w.Tables, table)
		}
	}
	if len(d.Baselines) == len(configs) && len(configs) > 0 {
		w.Baseline = func(p record.Params) record.Params {
			if place := d.Baselines[places[p.String()]]; place >= 0 && place < len(configs) {
				return configs[place]
			}
			return nil
		}
	}
	return w
}
