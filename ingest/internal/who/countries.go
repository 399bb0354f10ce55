package who

import (
	"fmt"
	"math"

	"lifespan/ingest/internal/sheet"
)

// populationOf names the country in a cell by its HMD code, else by ISO 3166, else by WHO's number.
func populationOf(r *sheet.Reader, column int) string {
	number := r.Number(column)
	if number != math.Floor(number) {
		if r.Sound() {
			r.Unexpected(column, "WHO's number of a country")
		}
		return ""
	}
	if code, ok := countryCodes[int(number)]; ok {
		return code
	}
	return fmt.Sprint("WHO", int(number))
}

var countryCodes = map[int]string{
	1010: "DZA", 1020: "AGO", 1025: "BEN", 1030: "BWA", 1035: "BFA", 1040: "BDI", 1045: "CMR", 1060: "CPV",
	1070: "CAF", 1080: "TCD", 1090: "COM", 1100: "COG", 1115: "CIV", 1120: "DJI", 1125: "EGY", 1130: "GNQ",
	1135: "ERI", 1140: "ETH", 1160: "GAB", 1170: "GMB", 1180: "GHA", 1190: "GIN", 1192: "GNB", 1220: "KEN",
	1230: "LSO", 1240: "LBR", 1250: "LBY", 1260: "MDG", 1270: "MWI", 1280: "MLI", 1290: "MRT", 1300: "MUS",
	1303: "MYT", 1310: "MAR", 1320: "MOZ", 1325: "NAM", 1330: "NER", 1340: "NGA", 1360: "REU", 1370: "RWA",
	1385: "STP", 1390: "SEN", 1400: "SYC", 1410: "SLE", 1420: "SOM", 1430: "ZAF", 1460: "SSD", 1465: "SDN",
	1480: "SWZ", 1510: "TGO", 1520: "TUN", 1530: "UGA", 1546: "TZA", 1555: "COD", 1560: "ZMB", 1570: "ZWE",
	2005: "AIA", 2010: "ATG", 2020: "ARG", 2025: "ABW", 2030: "BHS", 2040: "BRB", 2045: "BLZ", 2050: "BMU",
	2060: "BOL", 2070: "BRA", 2085: "VGB", 2090: "CAN", 2110: "CYM", 2120: "CHL", 2130: "COL", 2140: "CRI",
	2150: "CUB", 2160: "DMA", 2170: "DOM", 2180: "ECU", 2190: "SLV", 2200: "FLK", 2210: "GUF", 2230: "GRD",
	2240: "GLP", 2250: "GTM", 2260: "GUY", 2270: "HTI", 2280: "HND", 2290: "JAM", 2300: "MTQ", 2310: "MEX",
	2320: "MSR", 2340: "NIC", 2350: "PAN", 2360: "PRY", 2370: "PER", 2380: "PRI", 2385: "KNA", 2400: "LCA",
	2410: "SPM", 2420: "VCT", 2430: "SUR", 2440: "TTO", 2445: "TCA", 2450: "USA", 2455: "VIR", 2460: "URY",
	2470: "VEN", 3010: "AFG", 3020: "BHR", 3025: "BGD", 3027: "BTN", 3030: "BRN", 3050: "KHM", 3068: "CHN",
	3070: "TWN", 3080: "CYP", 3083: "PRK", 3090: "HKG", 3100: "IND", 3110: "IDN", 3130: "IRN", 3140: "IRQ",
	3150: "ISR", 3160: "JPN", 3170: "JOR", 3190: "KWT", 3200: "LAO", 3210: "LBN", 3220: "MAC", 3236: "MYS",
	3255: "MDV", 3260: "MNG", 3270: "MMR", 3280: "NPL", 3283: "PSE", 3285: "OMN", 3290: "PAK", 3300: "PHL",
	3320: "QAT", 3325: "KOR", 3340: "SAU", 3350: "SGP", 3365: "LKA", 3370: "SYR", 3380: "THA", 3400: "TUR",
	3405: "ARE", 3408: "VNM", 3420: "YEM", 4005: "ALB", 4007: "ARM", 4008: "AND", 4010: "AUT", 4012: "AZE",
	4018: "BLR", 4020: "BEL", 4025: "BIH", 4030: "BGR", 4038: "HRV", 4045: "CZE", 4050: "DNK", 4055: "EST",
	4070: "FIN", 4080: "FRATNP", 4084: "GEO", 4085: "DEUTNP", 4090: "DEUTE", 4100: "DEUTW", 4140: "GRC", 4150: "HUN",
	4160: "ISL", 4170: "IRL", 4180: "ITA", 4182: "KAZ", 4184: "KGZ", 4186: "LVA", 4188: "LTU", 4190: "LUX",
	4195: "MKD", 4200: "MLT", 4205: "MCO", 4207: "MNE", 4210: "NLD", 4220: "NOR", 4230: "POL", 4240: "PRT",
	4260: "MDA", 4270: "ROU", 4272: "RUS", 4273: "SRB", 4274: "SVK", 4275: "SMR", 4276: "SVN", 4280: "ESP",
	4290: "SWE", 4300: "CHE", 4301: "TJK", 4302: "TKM", 4303: "UKR", 4308: "GBR_NP", 4310: "GBRTENW", 4320: "GBR_NIR",
	4330: "GBR_SCO", 4335: "UZB", 5020: "AUS", 5060: "COK", 5070: "FJI", 5105: "KIR", 5107: "MHL", 5108: "FSM",
	5110: "NRU", 5150: "NZL_NP", 5170: "NIU", 5180: "PLW", 5195: "PNG", 5197: "WSM", 5198: "SLB", 5200: "TON",
	5205: "TUV", 5207: "VUT",
}
