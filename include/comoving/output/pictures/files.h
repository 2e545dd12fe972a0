#pragma once

#include <comoving/output/pictures/film.h>
#include <comoving/output/pictures/raster.h>
#include <comoving/output/summary.h>

#include <string>

/**
 * What pictures show of a run, as plain data of bounded size, and the files
 * that hold it. Each is the file_tag and one Archive.
 */
namespace comoving::pictures
{
  /** Change it whenever a serialize() changes. */
  inline const std::string file_tag = "pictures 2\n";

  /** A MeshView: of the mesh under `--check`, and of the first state. */
  inline const std::string check_file = "pictures-check.bin";
  inline const std::string first_file = "pictures-first.bin";

  /** A RunView. */
  inline const std::string last_file = "pictures-last.bin";

  /** What a picture needs of a mesh, or of its section in 3D. */
  struct MeshSample
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(plane,
              moving_boundary,
              fixed_boundary,
              lines,
              n_levels_left_out,
              u,
              n_phases);
    }

    Plane  plane;
    Curves moving_boundary, fixed_boundary;

    /** The sides of the cells; each may occur twice. None if too many. */
    Curves lines;

    /** The lines are those of the mesh this many refinements earlier. */
    unsigned int n_levels_left_out = 0;

    /** Has no values if there is no state. */
    Raster u;

    unsigned int n_phases = 1;
  };

  /** The mesh and the state at one step. */
  struct MeshView
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(step, time, sample, shell);
    }

    unsigned long step = 0;
    double        time = 0;
    MeshSample    sample;

    /** The moving boundary; only in 3D. */
    Shell shell;
  };

  /** A run that has ended, beyond `statistics.csv` and `study.csv`. */
  template <int dim>
  struct RunView
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(last, film, fixed_boundary, n_study_rows);
      archive(summary.status,
              summary.message,
              summary.warnings,
              summary.scheme,
              summary.degree);
      archive(summary.rejected_steps,
              summary.remeshings,
              summary.n_cells,
              summary.n_dofs,
              summary.n_ranks,
              summary.wall_seconds);
      archive(summary.estimated_error,
              summary.errors.boundary,
              summary.errors.l2,
              summary.errors.h1);
    }

    MeshView  last;
    Film<dim> film;

    /** In the film's plane. */
    Curves fixed_boundary;

    std::size_t n_study_rows = 0;

    /** `summary.json` comes too late: it tells whether the page was written. */
    Summary summary;
  };
} // namespace comoving::pictures
