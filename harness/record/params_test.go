package record

import (
	"encoding/json"
	"testing"
)

func TestParamsKeepTheirJSONTypes(t *testing.T) {
	const text = `{"duration":"1.5us","lock":"12","threads":12}`
	var p Params
	if err := json.Unmarshal([]byte(text), &p); err != nil {
		t.Fatal(err)
	}
	if again, _ := json.Marshal(p); string(again) != text || p["threads"] != Count(12) || p["duration"] != Span(1500) {
		t.Errorf("%s came back as %s", text, again)
	}
}
