package workload

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestDomains(t *testing.T) {
	const cpus = 6
	names, spans := Names("tas", "clh"), Spans(0, time.Hour)
	for _, tc := range []struct {
		domain     Domain
		list, want string
	}{
		{Threads(), "1,2, 8", "[1 2 8]"},
		{Threads(), "4-MAX,max,1", "[4 5 6 1]"},
		{Threads(), "4096", "[4096]"},
		{Counts(1, 1e12), "1e6,1_000", "[1000000 1000]"},
		{names, "CLH,all", "[clh tas]"},
		{spans, "0,1500NS,20µs,0.2s,200ms", "[0s 1.5us 20us 200ms]"},
	} {
		if got, err := tc.domain.Parse(tc.list, cpus); err != nil || fmt.Sprint(got) != tc.want {
			t.Errorf("%q gave %v, %v; want %s", tc.list, got, err, tc.want)
		}
	}
	for _, tc := range []struct {
		domain     Domain
		list, want string
	}{
		{Threads(), "0", "1 to 4096"},
		{Threads(), "-1", "1 to 4096"},
		{Threads(), "4097", "1 to 4096"},
		{Threads(), "1.5", "whole number"},
		{Threads(), "NaN", "whole number"},
		{Threads(), "2-", "whole number"},
		{Threads(), "1-99999999999999999999", "1 to 4096"},
		{Threads(), "8-max", "smaller number first"},
		{Threads(), "1,,2", "empty item"},
		{Counts(1, 1e12), "max", "whole number"},
		{Counts(1, 1e12), "1-1e12", "limit"},
		{names, "mcs", `(the nearest is "tas"): use one of tas, clh, all`},
		{spans, "5", "unit"},
		{spans, "-1s", "out of range"},
	} {
		if got, err := tc.domain.Parse(tc.list, cpus); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q gave %v, %v; want an error with %q", tc.list, got, err, tc.want)
		}
	}
}

// What a list expands to must expand to itself.
func FuzzLists(f *testing.F) {
	for _, seed := range []string{"1,2, 8", "4-MAX", "1e3", "-1", "1--2", "0x10", "all,TAS", "1.5us,2h", ",", "1-4096,9", "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, list string) {
		for _, d := range []Domain{Threads(), Counts(0, 5000), Names("tas", "clh"), Spans(0, time.Hour)} {
			values, err := d.Parse(list, 6)
			if err != nil {
				continue
			}
			var texts []string
			for _, v := range values {
				texts = append(texts, v.String())
			}
			again, err := d.Parse(strings.Join(texts, ","), 6)
			if err != nil || len(again) != len(values) || len(values) == 0 || again[0] != values[0] {
				t.Errorf("%q gave %v, and that gave %v, %v", list, values, again, err)
			}
		}
	})
}
