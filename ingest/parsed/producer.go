package parsed

import "slices"

// The sources, as the column source has them. [Producers] has what is known about each.
const (
	HMD  = "hmd"
	WHO  = "who"
	HFD  = "hfd"
	CSV  = "csv"
	Demo = "demo"

	WPP      = "wpp"
	Eurostat = "eurostat"
	Wonder   = "wonder"
	HCD      = "hcd"
)

// DemoMark in the title of a file makes its source Demo.
const DemoMark = "synthetic demo data"

// A Producer is what is known about the maker of a source. The later stages ask it, and never
// compare a source with a code.
type Producer struct {
	Source string
	// Name fits in a sentence, as in "life tables of the HMD".
	Name string
	// Own says that the files are the user's. An empty cell in them is then a slip to correct, where
	// a database marks in that way what it does not know.
	Own bool
	// Synthetic says that the numbers describe no real people.
	Synthetic bool
	// LacksPopulations says that the producer has deaths for years that it has no population for.
	// ExposuresFrom is the source whose exposures stand in, if the input has them.
	LacksPopulations bool
	ExposuresFrom    string
	// AsReported says that the producer passes on what countries report, complete or not. Rates that
	// are too low to be true then skip their table, and do not stop a run.
	AsReported bool
	// CountsEveryone says that a population's age groups add up to its total. Where the oldest group
	// has deaths but no people, they are therefore in the group below it.
	CountsEveryone bool
	// DeathsFillIn says that deaths make the life tables of the years that have no published one.
	// Where published tables are smoothed, as the HMD's are, raw counts would not continue them.
	DeathsFillIn bool
	// HasCauses says that the producer is one of causes of death, which can be laid on the HMD's life tables.
	HasCauses bool
	// Modelled says that the producer's rates are those of its own life tables, old ages included.
	Modelled bool
	// Title is the producer's full name, for a file that names no other.
	Title string

	// wholes lists, for each population that is part of others, which those are.
	wholes map[string][]string
}

// hmdWholes holds the overlaps among the HMD's codes. Other sources are given the same codes for
// the same populations, and users take them for their own tables.
var hmdWholes = map[string][]string{
	"DEUTE": {"DEUTNP"}, "DEUTW": {"DEUTNP"},
	"FRACNP":  {"FRATNP"},
	"GBRCENW": {"GBR_NP", "GBRTENW"}, "GBRTENW": {"GBR_NP"}, "GBR_NIR": {"GBR_NP"}, "GBR_SCO": {"GBR_NP"},
	"NZL_MA": {"NZL_NP"}, "NZL_NM": {"NZL_NP"},
}

// eurostatWholes holds the two Germanys and the two Frances that Eurostat lists.
var eurostatWholes = map[string][]string{"DEU": {"DEUTNP"}, "FRATNP": {"FRA"}}

var producers = []Producer{
	{Source: HMD, Name: "the HMD", Title: "Human Mortality Database", wholes: hmdWholes},
	{
		Source: WHO, Name: "the WHO files", Title: "WHO Mortality Database", wholes: hmdWholes,
		LacksPopulations: true, ExposuresFrom: HMD,
		AsReported: true, CountsEveryone: true, DeathsFillIn: true, HasCauses: true,
	},
	{Source: HFD, Name: "the HFD", Title: "Human Fertility Database", wholes: hmdWholes},
	{Source: CSV, Name: "your own tables", Title: "own table", Own: true, wholes: hmdWholes},
	{Source: Demo, Name: "the demo", Title: "demo", Synthetic: true},
	{
		Source: WPP, Name: "the UN's World Population Prospects", Title: "UN World Population Prospects",
		Modelled: true,
	},
	{
		Source: Eurostat, Name: "Eurostat", Title: "Eurostat", wholes: eurostatWholes,
		LacksPopulations: true, AsReported: true,
	},
	{Source: Wonder, Name: "CDC WONDER", Title: "CDC WONDER", AsReported: true},
	{
		Source: HCD, Name: "the Human Cause-of-Death Database", Title: "Human Cause-of-Death Database",
		wholes: hmdWholes, HasCauses: true,
	},
}

// Producers returns the producer of every source.
func Producers() []Producer { return slices.Clone(producers) }

// ProducerOf returns a source's producer. For a code that it does not know, it returns a database
// of that name with no peculiarities.
func ProducerOf(source string) Producer {
	for _, p := range producers {
		if p.Source == source {
			return p
		}
	}
	return Producer{Source: source, Name: source}
}

// Wholes returns the populations that one of the producer's is a part of, as East Germany is of
// Germany. A summary over both would count those people twice.
func (p Producer) Wholes(population string) []string { return slices.Clone(p.wholes[population]) }
