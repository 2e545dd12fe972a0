#pragma once

#include <comoving/driver/run.h>
#include <comoving/output/interface.h>
#include <comoving/report/report.h>

#include <chrono>

namespace comoving
{
  /** Takes a Run to its end, and shows it to the log, the outputs, the report
   * and the checkpoints. */
  template <int dim>
  class Recorder
  {
  public:
    using Callback = std::function<void(const State<dim> &)>;

    /** @p records go into each checkpoint. Writes nothing yet. */
    Recorder(const Services<dim>             &services,
             Run<dim>                        &run,
             Records                          records,
             const std::optional<Checkpoint> &checkpoint);

    /** Whether the recorder or an output may write this file. Does not
     * communicate. */
    bool
    may_write(const std::string &name, bool is_check) const;

    /** Whether that holds for all outputs. Does not communicate. */
    bool
    only_writes_files() const;

    /** Sets a record of the checkpoints to come. */
    void
    set_record(const std::string &name, std::string content)
    {
      records[name] = std::move(content);
    }

    /** Draws the mesh for `--check`. */
    void
    check();

    /** Runs until the run ends, for whatever reason. */
    Summary
    run_to_end(const Callback &callback);

    /** Saves the result of a long run, before more work that a kill could end.
     */
    void
    secure(Summary &summary);

    /** Writes the last state and a checkpoint. If that fails, says so in @p
     * summary. */
    void
    finish(Summary &summary);

  private:
    void
    observe(const Callback &callback);

    void
    write_events();

    bool
    is_checkpoint_due() const;

    /** The same on all ranks. */
    double
    seconds_since_checkpoint() const;

    void
    write_checkpoint();

    const Services<dim> &services;
    Run<dim>            &run;
    Records              records;
    bool                 is_resumed;

    std::map<std::string, std::unique_ptr<outputs::Interface<dim>>> outputs;
    report::Report<dim>                                             report;

    /** A checkpoint is whole only when all outputs have seen its state. */
    bool is_observed = true;

    std::size_t n_written_events = 0;

    std::chrono::steady_clock::time_point last_checkpoint;
  };

  /** Calls @p write, and makes its Failure, if it is the first, the ending of
   * @p summary. */
  void
  keep_write_failure(Summary &summary, const std::function<void()> &write);
} // namespace comoving
