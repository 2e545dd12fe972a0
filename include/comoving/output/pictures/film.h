#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/output/pictures/curves.h>
#include <comoving/output/pictures/shell.h>

#include <vector>

namespace comoving::pictures
{
  /** The moving boundary at one time. */
  struct Frame
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(step, time, outline, shell, tracers);
    }

    unsigned long step = 0;
    double        time = 0;

    /** In 3D, the section by the film's plane. */
    Curves outline;

    /** Only in 3D. */
    Shell shell;

    /** Where the traced points are, projected on the film's plane. */
    std::vector<Point<2>> tracers;
  };

  /** A bounded number of frames of bounded size, however long the run is. */
  template <int dim>
  class Film
  {
  public:
    /** Bounds the page's size; a frame in 3D is a whole surface. */
    static constexpr std::size_t max_frames = dim == 2 ? 100 : 30;

    /**
     * Looks at the boundary after each step, and keeps a frame if it is far
     * enough from the last one or if @p must_keep. Faces keep their numbers
     * as long as @p n_remeshings stays the same.
     */
    void
    record(const Surface<dim> &boundary,
           unsigned long       step,
           double              time,
           unsigned long       n_remeshings,
           bool                must_keep = false);

    /** After a change of topology: the tracers that are far from the @p
     * boundary stay where they are. */
    void
    strand_lost_tracers(const Surface<dim> &boundary);

    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(plane, frames, tracers, traced_mesh, n_traced_faces);
    }

    Plane              plane;
    std::vector<Frame> frames;

  private:
    /** A point that moves with the mesh. It starts as a node. */
    struct Tracer
    {
      template <typename Archive>
      void
      serialize(Archive &archive)
      {
        archive(face, unit_point, position);
      }

      /** Invalid once its part is gone. */
      unsigned int   face = 0;
      Point<dim - 1> unit_point;
      Point<dim>     position;
    };

    void
    place_tracers(const Surface<dim> &boundary);

    /** Moves each tracer to the nearest point of a new mesh. */
    void
    transfer_tracers(const Surface<dim> &boundary);

    void
    drop_least_needed_frame();

    std::vector<Tracer> tracers;
    unsigned long       traced_mesh    = 0;
    unsigned int        n_traced_faces = 0;
  };
} // namespace comoving::pictures
