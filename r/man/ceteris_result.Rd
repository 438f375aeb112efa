\name{ceteris_result}
\alias{ceteris_result}
\alias{summary.ceteris_result}
\alias{plot.ceteris_result}
\alias{plots}
\alias{report}
\alias{to_json}
\title{Results, their plots and their reports}
\description{
A result has every field of its JSON in snake case, such as \code{x$att$estimate}, and every table, such as
\code{x$event_study} or \code{x$unit_weights}. \code{x$table} is the main table, \code{x$tables} has them all, and
\code{names(x)} lists everything. Tables are frames of the class that came in, with the data's own units and periods.

A result can be saved with \code{\link{saveRDS}}. It refers to its data, because a plot or a report may have to fit the
model again. For \code{coef}, \code{tidy} and their kin, see \link{ceteris_estimate}.
}
\usage{
\method{summary}{ceteris_result}(object, ...)
\method{plot}{ceteris_result}(x, name = NULL, file = NULL, ...)
plots(x)
report(x, file)
to_json(x)
}
\arguments{
\item{x, object}{A result.}
\item{name}{One of the names that \code{plots(x)} gives; by default the first.}
\item{file}{The file to write. A plot's ends in .svg or .png; without one, the plot is drawn on the current device.}
\item{...}{Not used.}
}
\value{
\code{summary} gives the whole result in words and figures, \code{plots} the names of the plots, and \code{to_json} the text
that the command line writes. \code{report} writes one HTML file, with the checks of an estimate unless the call gave
\code{checks = FALSE}, and returns its path.
}
