# The methods that R expects of a fitted model. They only rearrange the engine's figures.

# Rows of an estimate's main table, each with a name. The average effect comes first.
effects_of <- function(x, terms) {
  terms <- match.arg(terms, c("main", "event_study", "all"))
  rows <- as.data.frame(x$table)
  wanted <- switch(terms,
    main = rows$term %in% c("average", "subgroup", "difference", "covariate"),
    event_study = rows$term == "event time",
    all = TRUE
  )
  rows <- rows[wanted, ]
  rows$name <- trimws(paste(ifelse(rows$term == "covariate", "", rows$term), ifelse(is.na(rows$label), "", rows$label)))
  rows$name[rows$term == "average"] <- "ATT"
  rows
}

# Few of the intervals are an estimate plus a multiple of its standard error, so another level takes another fit.
at_level <- function(x, level) {
  if (is.null(level) || isTRUE(all.equal(level, x$inference$level))) {
    return(x)
  }
  request <- state_of(x)$request
  request$options$level <- level
  again <- new_result(send(request), request)
  if (!identical(again$table$estimate, x$table$estimate)) data_changed()
  again
}

coef.ceteris_estimate <- function(object, terms = "main", ...) {
  rows <- effects_of(object, terms)
  stats::setNames(rows$estimate, rows$name)
}

vcov.ceteris_estimate <- function(object, terms = "main", ...) {
  rows <- effects_of(object, terms)
  covariance <- matrix(NA_real_, nrow(rows), nrow(rows), dimnames = list(rows$name, rows$name))
  diag(covariance) <- rows$standard_error^2
  known <- as.data.frame(object$event_study_covariance)
  events <- which(rows$term == "event time")
  if (length(events) > 0 && nrow(known) == length(events)) {
    covariance[events, events] <- as.matrix(known[startsWith(names(known), "cov")])
  }
  covariance
}

confint.ceteris_estimate <- function(object, parm, level = NULL, terms = "main", ...) {
  object <- at_level(object, level)
  rows <- effects_of(object, terms)
  tails <- 50 + c(-50, 50) * object$inference$level
  limits <- matrix(c(rows$lower, rows$upper), ncol = 2, dimnames = list(rows$name, paste(signif(tails, 6), "%")))
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

nobs.ceteris_estimate <- function(object, ...) state_of(object)$head$observations

broom_names <- function(frame) {
  theirs <- c(standard_error = "std.error", p_value = "p.value", lower = "conf.low", upper = "conf.high")
  names(frame) <- ifelse(names(frame) %in% names(theirs), theirs[names(frame)], names(frame))
  rownames(frame) <- NULL
  like(frame, "tbl_df")
}

tidy.ceteris_result <- function(x, ...) broom_names(as.data.frame(x$table))

tidy.ceteris_estimate <- function(x, conf.int = TRUE, conf.level = NULL, terms = "main", ...) { # nolint: object_name_linter.
  rows <- effects_of(if (conf.int) at_level(x, conf.level) else x, terms)
  rows$term <- rows$name
  broom_names(rows[c("term", "estimate", "standard_error", "p_value", if (conf.int) c("lower", "upper"))])
}

glance.ceteris_estimate <- function(x, ...) {
  broom_names(data.frame(
    nobs = nobs(x), method = x$method, inference = x$inference$method, units = x$panel$units,
    treated.units = x$panel$treated_units, periods = x$panel$periods, converged = x$convergence$converged
  ))
}
