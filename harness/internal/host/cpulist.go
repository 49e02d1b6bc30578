package host

import (
	"fmt"
	"strconv"
	"strings"
)

// maxCPU is past any CPU number that Linux can be built for.
const maxCPU = 8192

// ParseCPUList reads the kernel's list form, such as "0-3,8", and keeps its order.
func ParseCPUList(text string) ([]int, error) {
	var ids []int
	seen := map[int]bool{}
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, err1 := strconv.Atoi(strings.TrimSpace(from))
		last, err2 := strconv.Atoi(strings.TrimSpace(to))
		if err1 != nil || err2 != nil || first > last || last >= maxCPU {
			return nil, fmt.Errorf("%q is not a CPU number or a range such as 0-3", item)
		}
		for id := first; id <= last; id++ {
			if seen[id] {
				return nil, fmt.Errorf("CPU %d is listed twice", id)
			}
			seen[id] = true
			ids = append(ids, id)
		}
	}
	return ids, nil
}
