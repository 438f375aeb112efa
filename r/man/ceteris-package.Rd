\name{ceteris-package}
\alias{ceteris}
\alias{ceteris-package}
\title{What a policy or a launch changed}
\description{
Each method, such as \code{\link{sdid}} or \code{\link{callaway_santanna}}, is a function of a data frame with a row for
each unit and period, and returns a \link{ceteris_result}. On new data begin with \code{\link{inspect}}, which guesses the
columns and lists the methods that fit.
}
\section{The program}{
The work is done by the \command{ceteris} program, which the first call starts as a child process. It is the one that the
environment variable \env{CETERIS_BINARY} names, or else the one that was built or found when the package was installed, or
else the one on the path.
}
\section{Conditions}{
An error has the class \code{ceteris_error}, and one of \code{ceteris_data_error}, \code{ceteris_design_error},
\code{ceteris_option_error} and \code{ceteris_worker_error}. Its \code{code} never changes, and its \code{option},
\code{column}, \code{unit}, \code{period} and \code{line} say where the fault is. A note that could change a conclusion is a
warning of class \code{ceteris_warning}, and any other note is a message of class \code{ceteris_note}.
}
