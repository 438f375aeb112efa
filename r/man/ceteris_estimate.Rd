\name{ceteris_estimate}
\alias{ceteris_estimate}
\alias{coef.ceteris_estimate}
\alias{vcov.ceteris_estimate}
\alias{confint.ceteris_estimate}
\alias{nobs.ceteris_estimate}
\alias{tidy.ceteris_estimate}
\alias{glance.ceteris_estimate}
\alias{tidy}
\alias{glance}
\title{An estimate as a fitted model}
\description{
These methods let an estimate go into modelsummary and other tools. On any other \link{ceteris_result}, \code{tidy} gives
the main table under broom's names.
}
\usage{
\method{coef}{ceteris_estimate}(object, terms = "main", ...)
\method{vcov}{ceteris_estimate}(object, terms = "main", ...)
\method{confint}{ceteris_estimate}(object, parm, level = NULL, terms = "main", ...)
\method{nobs}{ceteris_estimate}(object, ...)
\method{tidy}{ceteris_estimate}(x, conf.int = TRUE, conf.level = NULL, terms = "main", ...)
\method{glance}{ceteris_estimate}(x, ...)
}
\arguments{
\item{x, object}{The result of a method.}
\item{terms}{\code{"main"} is the average effect, named ATT, and then any subgroups and covariates.
  \code{"event_study"} is the effect at each event time. \code{"all"} has every row of the main table,
  such as cohorts and the return on spend.}
\item{parm}{The terms to keep, by name or position; by default all.}
\item{level, conf.level}{The level of the intervals; by default that of the fit. Another level fits the model again.}
\item{conf.int}{Whether to give the intervals.}
\item{...}{Not used.}
}
\value{
\code{vcov} has the variances, and the covariances among event times where the inference gives them; the other covariances
are \code{NA}. \code{nobs} counts the cells of the fitted panel that have an outcome.
}
