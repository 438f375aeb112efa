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
  fail("worker", "The ceteris worker ended. It may have run out of memory or been killed. The next call starts a new one.")
}

write_bytes <- function(worker, bytes) {
  withCallingHandlers(
    while (length(bytes) > 0) bytes <- processx::conn_write(worker$input, bytes),
    error = function(error) worker_ended()
  )
}

read_lines <- function(worker, count) {
  while (length(worker$lines) < count) {
    processx::poll(list(worker$output), -1L)
    text <- processx::conn_read_chars(worker$output)
    if (!nzchar(text) && !processx::conn_is_incomplete(worker$output)) worker_ended()
    worker$has_replied <- worker$has_replied || nzchar(text)
    worker$pieces <- c(worker$pieces, text)
    if (grepl("\n", text, fixed = TRUE)) {
      lines <- strsplit(paste(worker$pieces, collapse = ""), "\n", fixed = TRUE, useBytes = TRUE)[[1]]
      is_whole <- endsWith(text, "\n")
      worker$pieces <- if (!is_whole) lines[length(lines)]
      worker$lines <- c(worker$lines, if (is_whole) lines else lines[-length(lines)])
    }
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
exchange <- function(worker, pieces) {
  # After an interrupt or any failure the exchange is out of step, and a new worker costs milliseconds.
  in_step <- FALSE
  on.exit(if (!in_step) stop_worker())
  worker$has_replied <- FALSE
  for (bytes in pieces) write_bytes(worker, bytes)
  head <- last_message(worker)
  lines <- read_lines(worker, length(head[["tables"]]))
  in_step <- TRUE
  list(head = head, lines = lines)
}

# Sends a request with its tables, each the bytes of an Arrow stream.
ask <- function(request, tables = list()) {
  fields <- c(spelling = '"r"', vapply(request[lengths(request) > 0], json, ""), tables = json(as.list(names(tables))))
  line <- paste0('{"protocol":1,', paste0('"', names(fields), '":', fields, collapse = ","), "}\n")
  frames <- paste0(c(line, rep("0\n", length(tables))), c(sprintf("%.0f\n", lengths(tables)), ""))
  pieces <- c(rbind(lapply(frames, charToRaw), c(tables, list(raw()))))

  # One that says nothing was killed while idle, since one at work reports five times a second.
  worker <- current_worker()
  answer <- tryCatch(exchange(worker, pieces), ceteris_worker_error = function(error) {
    if (worker$has_replied) stop(error) else exchange(current_worker(), pieces)
  })
  head <- answer$head
  if (head$type == "error") fail(head$kind, head$message, head[c("code", "option", "column", "unit", "period", "line")])
  answer
}
