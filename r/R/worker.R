# The child process that does the work. The project's docs/worker.md describes what is said to it.

session <- new.env(parent = emptyenv())

.onLoad <- function(...) {
  # Without this, processx hides from the parallel package that its forks have ended.
  if (!isNamespaceLoaded("processx") && !nzchar(Sys.getenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))) {
    Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
    on.exit(Sys.unsetenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))
    loadNamespace("processx")
  }
}

.onUnload <- function(...) stop_worker()

start_worker <- function() {
  binary <- find_binary()
  to <- processx::conn_create_pipepair(nonblocking = c(FALSE, FALSE))
  from <- processx::conn_create_pipepair(encoding = "UTF-8", nonblocking = c(TRUE, FALSE))
  on.exit(lapply(list(to[[1]], from[[2]]), close))
  process <- tryCatch(
    processx::process$new(
      binary, c("worker", "--parent", Sys.getpid()),
      stdin = to[[1]], stdout = from[[2]], stderr = "", poll_connection = FALSE, windows_hide_window = TRUE
    ),
    error = function(error) fail("worker", sprintf("Cannot start %s: %s", binary, conditionMessage(error)))
  )
  list2env(list(process = process, input = to[[2]], output = from[[1]], owner = Sys.getpid()))
}

stop_worker <- function() {
  worker <- session$worker
  if (!is.null(worker) && worker$owner == Sys.getpid()) {
    session$worker <- NULL
    worker$process$kill()
    close(worker$input)
    close(worker$output)
  }
}

current_worker <- function() {
  if (!is.null(session$worker) && session$worker$owner != Sys.getpid()) {
    # This is a fork. The parent's worker stays referred to, or collecting it here would kill it.
    session$inherited <- c(session$inherited, session$worker)
    session$worker <- NULL
  }
  if (is.null(session$worker)) session$worker <- start_worker()
  session$worker
}

worker_ended <- function() {
  fail("worker", paste(
    "The ceteris worker ended. It may have run out of memory or been killed. The next call starts a new one.",
    "If none ever starts, check that the processor has AVX2."
  ))
}

write_bytes <- function(worker, bytes) {
  withCallingHandlers(
    while (length(bytes) > 0) bytes <- processx::conn_write(worker$input, bytes),
    error = function(error) worker_ended()
  )
}

# A small request goes in one write, and a large one as each batch is ready.
write_request <- function(worker, line, tables) {
  waiting <- list(charToRaw(line))
  flush <- function() {
    write_bytes(worker, unlist(waiting))
    waiting <<- list()
  }
  add_chunk <- function(bytes) {
    is_large <- length(bytes) >= 65536
    waiting <<- c(waiting, list(charToRaw(sprintf("%.0f\n", length(bytes)))), if (!is_large) list(bytes))
    if (is_large) {
      flush()
      write_bytes(worker, bytes)
    }
  }
  for (table in tables) {
    write_arrow(table$columns, add_chunk)
    add_chunk(raw())
  }
  flush()
}

read_lines <- function(worker, count) {
  while (length(worker$lines) < count) {
    processx::poll(list(worker$output), -1L)
    text <- processx::conn_read_chars(worker$output)
    if (!nzchar(text) && !processx::conn_is_incomplete(worker$output)) worker_ended()
    worker$has_replied <- worker$has_replied || nzchar(text)
    parts <- c(strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]], if (!nzchar(text) || endsWith(text, "\n")) "")
    last <- length(parts)
    if (last > 1) {
      worker$lines <- c(worker$lines, paste(c(worker$pieces, parts[[1]]), collapse = ""), parts[-c(1, last)])
      worker$pieces <- NULL
    }
    worker$pieces <- c(worker$pieces, parts[[last]])
  }
  lines <- worker$lines[seq_len(count)]
  worker$lines <- worker$lines[seq_along(worker$lines) > count]
  lines
}

last_message <- function(worker) {
  bar <- progress_bar()
  on.exit(bar$wipe())
  repeat {
    said <- jsonlite::parse_json(read_lines(worker, 1))
    if (said$type == "progress") {
      bar$show(said)
    } else if (said$type == "note") {
      bar$wipe()
      signal_note(said)
    } else {
      return(said)
    }
  }
}

# Returns the last message and, for a result, the line of each table.
exchange <- function(worker, line, tables) {
  # After an interrupt or any failure the exchange is out of step, and a new worker costs milliseconds.
  in_step <- FALSE
  on.exit(if (!in_step) stop_worker())
  worker$has_replied <- FALSE
  write_request(worker, line, tables)
  head <- last_message(worker)
  lines <- read_lines(worker, length(head[["tables"]]))
  in_step <- TRUE
  list(head = head, lines = lines)
}

# Sends a request with its tables.
ask <- function(request, tables = list()) {
  fields <- c(request, list(spelling = "r", tables = as.list(names(tables))))
  line <- paste0('{"protocol":1,', substring(json(fields[lengths(fields) > 0]), 2), "\n")

  # One that says nothing was killed while idle, since one at work reports five times a second.
  worker <- current_worker()
  answer <- tryCatch(exchange(worker, line, tables), ceteris_worker_error = function(error) {
    if (worker$has_replied) stop(error) else exchange(current_worker(), line, tables)
  })
  head <- answer$head
  if (head$type == "error") fail(head$kind, head$message, head[c("code", "option", "column", "unit", "period", "line")])
  answer
}
