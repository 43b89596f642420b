package remedy

import (
	"fmt"
	"strings"

	"github.com/sojourn-operator/sojourn/api/v1alpha1"
	"github.com/sojourn-operator/sojourn/internal/budget/units"
)

// margins are tried in turn on what a search found, since the check draws other samples than the search did.
var margins = []float64{1, 1.02, 1.06}

// rateDigits are what people give a rate to.
const rateDigits = 3

// scaled returns a valid rate times a factor, rounded in some direction.
func scaled(text v1alpha1.Rate, factor float64, round func(float64, int) float64) units.Rate {
	rate, _ := units.ParseRate(string(text))
	rate.PerSecond = round(rate.PerSecond*factor, rateDigits)
	return rate
}

func written(rate units.Rate) v1alpha1.Rate { return v1alpha1.Rate(rate.Format(rateDigits)) }

// spoken returns a valid rate as a sentence has it.
func spoken(text v1alpha1.Rate) string {
	const everyDigit = 9
	rate, _ := units.ParseRate(string(text))
	return rate.Spoken(everyDigit)
}

func capitalized(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

func (f *finder) fasterLink() {
	// A rateLabel's rate is a node's, and a service has none.
	if f.headroom.LinkScale == nil || f.Worst.Rate > 0 || f.Prediction.Link.HasNoRate || f.Prediction.IsTimed() {
		return
	}
	for _, margin := range margins {
		if f.offer(f.speedUp(margin * *f.headroom.LinkScale)) {
			return
		}
	}
}

func (f *finder) speedUp(factor float64) proposal {
	link, name := f.link()
	if link.Servers > 1 {
		name = "each server of " + name
	}
	if link.Rate != "" {
		rate := scaled(link.Rate, factor, units.RoundUp)
		message := fmt.Sprintf("%s needs %s, and has %s.", capitalized(name), rate.Spoken(rateDigits), spoken(link.Rate))
		return f.editLink(message, func(link *v1alpha1.Link) { link.Rate = written(rate) })
	}
	mean := units.Rate{PerSecond: f.Prediction.Model.Link.Rate.Mean(0), Bits: f.Prediction.Link.Bits}
	needed := units.Rate{PerSecond: units.RoundUp(factor*mean.PerSecond, rateDigits), Bits: mean.Bits}
	message := fmt.Sprintf("%s needs a mean of %s, and has %s: raise all its rates in proportion.", capitalized(name), needed.Spoken(rateDigits), mean.Spoken(rateDigits))
	return f.editLink(message, func(link *v1alpha1.Link) {
		var schedule *v1alpha1.Schedule
		if link.Schedule != nil {
			schedule = &link.Schedule.Schedule
		}
		for _, rate := range ratesOf(schedule, link.Markov) {
			*rate = written(scaled(*rate, factor, units.RoundUp))
		}
	})
}

// ratesOf returns those of a schedule and of a chain, either of which may be nil.
func ratesOf(schedule *v1alpha1.Schedule, markov *v1alpha1.Markov) (rates []*v1alpha1.Rate) {
	for i := 0; schedule != nil && i < len(schedule.Steps); i++ {
		rates = append(rates, &schedule.Steps[i].Rate)
	}
	for i := 0; markov != nil && i < len(markov.States); i++ {
		rates = append(rates, &markov.States[i].Rate)
	}
	return rates
}

func (f *finder) moreServers() {
	link, name := f.link()
	if f.headroom.Servers <= link.Servers {
		return
	}
	if f.Profile.Spec.LinkRef == nil {
		name = "the service"
	}
	for _, servers := range []int32{f.headroom.Servers, f.headroom.Servers + 1} {
		message := fmt.Sprintf("%s needs %d servers, and has %d.", capitalized(name), servers, link.Servers)
		if f.offer(f.editLink(message, func(link *v1alpha1.Link) { link.Servers = servers })) {
			return
		}
	}
}

func (f *finder) higherCPULimit() {
	advice := f.headroom.CPUAdvice
	if advice == nil || !advice.Met {
		return
	}
	link, _ := f.link()
	message := fmt.Sprintf("Each server needs a cpuLimit of %s, and has %s.", advice.CPULimit, link.CPULimit.Text)
	f.offer(f.editLink(message, func(link *v1alpha1.Link) { link.CPULimit = &v1alpha1.NumberOrText{Text: advice.CPULimit} }))
}
