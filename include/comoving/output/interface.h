#pragma once

#include <comoving/base/registry.h>
#include <comoving/input/section.h>
#include <comoving/output/directory.h>
#include <comoving/output/outlook.h>
#include <comoving/output/state.h>
#include <comoving/output/summary.h>

#include <string>

namespace comoving::outputs
{
  /** The folder of the snapshots, in the output directory. */
  inline const std::string snapshot_folder = "snapshots";

  /**
   * An observer that writes files. Every registered one watches every run,
   * and each run of a study gets new ones.
   *
   * A plugin also has a constructor from the root Section and the
   * OutputDirectory, which must not write yet, and a static
   * `declare_parameters()`, which is called inside the subsection `Output`.
   * All functions but may_write() are collective.
   */
  template <int dim>
  class Interface
  {
  public:
    virtual ~Interface() = default;

    /**
     * Whether the run may write a file of this name. If the user has one, the
     * run is refused before it starts; by default it stops when it gets there.
     * Only rank 0 calls this, after load().
     */
    virtual bool
    may_write(const std::string & /*name*/, const Outlook & /*outlook*/) const
    {
      return false;
    }

    /**
     * Whether deleting its files undoes all that it has done. If that holds for
     * all outputs, they may watch a trial for `Accuracy` that is then
     * discarded. That saves running the last trial twice.
     */
    virtual bool
    only_writes_files() const
    {
      return false;
    }

    /** Under `--check`, this alone is called, with the first mesh. */
    virtual void
    check(const MovingMesh<dim> & /*mesh*/)
    {}

    /** Sees the start and each accepted step once, also across `--resume`. */
    virtual void
    observe(const State<dim> & /*state*/)
    {}

    /**
     * Sees the last good state again, however the run ended. The mesh may be
     * newer than the one that observe() saw at that step.
     */
    virtual void
    finish(const State<dim> & /*state*/, const Summary & /*summary*/)
    {}

    /**
     * What rank 0 returns goes into a checkpoint, which every later version
     * must read. It may be called before or after finish().
     */
    virtual std::string
    save() const
    {
      return {};
    }

    /** Takes what save() gave, on every rank; empty if the checkpoint has none.
     */
    virtual void
    load(const std::string & /*saved*/)
    {}
  };

  template <int dim>
  using OutputRegistry =
    Registry<Interface<dim>, const Section &, OutputDirectory &>;
} // namespace comoving::outputs

#define COMOVING_REGISTER_OUTPUT(Output, name, description)                    \
  COMOVING_REGISTER(                                                           \
    ::comoving::outputs::OutputRegistry, Output, name, description)
