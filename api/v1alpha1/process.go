package v1alpha1

// Step is one stretch of a schedule.
type Step struct {
	// duration is the step's length, or its mean length if stages is set. It is required,
	// except in a link schedule with syncWith, where it must be absent.
	// +optional
	// +kubebuilder:validation:Pattern=`^(0|(([0-9]+\.?[0-9]*|\.[0-9]+)(ns|us|µs|μs|ms|s|m|h|d))+)$`
	Duration Duration `json:"duration,omitempty"`
	// rate holds during the step. It may be zero.
	Rate Rate `json:"rate"`
	// stages makes the length random: Erlang with this many stages (1 is exponential).
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000
	Stages int32 `json:"stages,omitempty"`
}

// Schedule is a rate that steps through time.
type Schedule struct {
	// steps follow each other from time 0.
	// +listType=atomic
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=10000
	Steps []Step `json:"steps"`
	// repeat starts the steps again after the last. Otherwise the last rate holds.
	// +optional
	Repeat bool `json:"repeat,omitempty"`
}

// Markov is a rate that jumps between states, staying an exponential time in each.
type Markov struct {
	// states are the rates that the process moves between.
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=64
	States []MarkovState `json:"states"`
	// initialState names the state at time 0. Absent: the stationary law.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	InitialState string `json:"initialState,omitempty"`
}

// MarkovState is one state of a Markov process.
type MarkovState struct {
	// name identifies the state in next and initialState.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Name string `json:"name"`
	// rate holds in this state. It may be zero.
	Rate Rate `json:"rate"`
	// meanDuration is the mean length of one stay.
	// +kubebuilder:validation:Pattern=`^(0|(([0-9]+\.?[0-9]*|\.[0-9]+)(ns|us|µs|μs|ms|s|m|h|d))+)$`
	MeanDuration Duration `json:"meanDuration"`
	// next lists the states that can follow. Absent: every other state, equally likely.
	// +optional
	// +listType=map
	// +listMapKey=state
	// +kubebuilder:validation:MaxItems=64
	Next []Transition `json:"next,omitempty"`
}

// Transition is one state that can follow another.
type Transition struct {
	// state is the name of the state that follows. Naming the same state starts another stay in it.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	State string `json:"state"`
	// weight is the relative chance of this state; weights are normalised. Absent: 1.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1e15
	Weight *float64 `json:"weight,omitempty"`
}
