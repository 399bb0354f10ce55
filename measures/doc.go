// Package measures computes life tables and measures of lifespan inequality from plain slices.
//
// Build a [Table] with [FromRates], [FromCounts] or [FromProbabilities], and pass it to [Evaluate].
// For the many tables of a series a [Calculator] is faster: it advances several years at once and
// allocates nothing. A value that is not defined is NaN.
//
// Those constructors give the textbook table. Package estimate gives a better one from counts and
// rates, and package screen says whether a table can be believed. The other subpackages decompose
// differences, summarize collections and forecast. The formulas are set out in docs/methods.md.
package measures
