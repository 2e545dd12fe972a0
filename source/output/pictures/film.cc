#include <comoving/geometry/boundary/face_index.h>
#include <comoving/output/pictures/film.h>

#include <algorithm>
#include <limits>

namespace comoving::pictures
{
  namespace
  {
    // These bound the page's size, and keep the paths apart.
    constexpr std::size_t max_points_of_frame = 1500;
    constexpr std::size_t max_facets_of_frame = 2000;
    constexpr std::size_t max_tracers         = 96;

    /**
     * The share of the run up to @p last that lies between two frames. Steps
     * count a little, so that the many short ones before a singularity show.
     */
    double
    share_between(const Frame &a, const Frame &b, const Frame &last)
    {
      constexpr double step_weight = 0.25;
      const double of_steps = (1. * b.step - a.step) / std::max(last.step, 1UL);
      return last.time > 0 ? (1 - step_weight) * (b.time - a.time) / last.time +
                               step_weight * of_steps :
                             of_steps;
    }

  } // namespace

  template <int dim>
  void
  Film<dim>::place_tracers(const Surface<dim> &boundary)
  {
    // In 3D only the paths that start near the plane mean anything in it.
    std::vector<Tracer> candidates;
    std::vector<bool>   is_taken(boundary.nodes.size());
    for (const std::vector<unsigned int> &component : boundary.components())
      for (const unsigned int face : component)
        if constexpr (dim == 2)
          candidates.push_back({face, {}, {}});
        else
          {
            const unsigned int p = boundary.degree;
            Range              heights;
            unsigned int       nearest = 0;
            const auto         node    = [&](const unsigned int c) {
              return boundary.face(face)[c % 2 * p + c / 2 * p * (p + 1)];
            };
            const auto height = [&](const unsigned int c) {
              return plane.height_of(boundary.nodes[node(c)]);
            };
            for (unsigned int c = 0; c < 4; ++c)
              {
                heights.include(height(c));
                if (std::abs(height(c)) < std::abs(height(nearest)))
                  nearest = c;
              }
            if (heights.lower < 0 && heights.upper >= 0 &&
                !is_taken[node(nearest)])
              {
                is_taken[node(nearest)] = true;
                candidates.push_back(
                  {face, Point<2>(nearest & 1, nearest >> 1), {}});
              }
          }

    const std::size_t stride =
      (candidates.size() + max_tracers - 1) / max_tracers;
    for (std::size_t i = 0; i < candidates.size(); i += stride)
      tracers.push_back(candidates[i]);
  }

  template <int dim>
  void
  Film<dim>::transfer_tracers(const Surface<dim> &boundary)
  {
    const FaceIndex<dim> index(boundary);
    for (Tracer &tracer : tracers)
      if (tracer.face != numbers::invalid_unsigned_int)
        {
          const auto foot   = index.nearest(tracer.position);
          tracer.face       = foot.face;
          tracer.unit_point = foot.unit_point;
        }
  }

  template <int dim>
  void
  Film<dim>::strand_lost_tracers(const Surface<dim> &boundary)
  {
    // More than the short step after an event moves any.
    constexpr double     far = 0.01;
    const FaceIndex<dim> index(boundary);
    const double         reach = far * boundary.diameter();
    for (Tracer &tracer : tracers)
      if (index.nearest(tracer.position).distance > reach)
        tracer.face = numbers::invalid_unsigned_int;
  }

  template <int dim>
  void
  Film<dim>::drop_least_needed_frame()
  {
    Assert(frames.size() > 2, ExcMessage("The first and the last frame stay."));
    const auto gap_without = [&](const std::size_t i) {
      return share_between(frames[i - 1], frames[i + 1], frames.back());
    };
    std::size_t least = 1;
    for (std::size_t i = 2; i + 1 < frames.size(); ++i)
      if (gap_without(i) < gap_without(least))
        least = i;
    frames.erase(frames.begin() + least);
  }

  template <int dim>
  void
  Film<dim>::record(const Surface<dim> &boundary,
                    const unsigned long step,
                    const double        time,
                    const unsigned long n_remeshings,
                    const bool          must_keep)
  {
    if (frames.empty())
      {
        if constexpr (dim == 3)
          plane = central_plane(boundary);
        place_tracers(boundary);
      }
    else if (n_remeshings != traced_mesh ||
             boundary.n_faces() != n_traced_faces)
      transfer_tracers(boundary);
    traced_mesh    = n_remeshings;
    n_traced_faces = boundary.n_faces();

    Frame frame{step, time, {}, {}, {}};
    for (Tracer &tracer : tracers)
      {
        if (tracer.face != numbers::invalid_unsigned_int)
          tracer.position =
            boundary.evaluate(tracer.face, tracer.unit_point).position;
        frame.tracers.push_back(plane.project(tracer.position));
      }

    if (!frames.empty() && frames.back().step >= step)
      return;
    // A frame much closer than the mean gap would only be dropped again.
    constexpr double least_gap = 0.8 / max_frames;
    if (!must_keep && frames.size() == max_frames &&
        share_between(frames.back(), frame, frame) < least_gap)
      return;

    frame.outline = outline(boundary, plane, max_points_of_frame);
    if constexpr (dim == 3)
      frame.shell = make_shell(boundary, max_facets_of_frame);
    frames.push_back(std::move(frame));
    if (frames.size() > max_frames)
      drop_least_needed_frame();
  }

  template class Film<2>;
  template class Film<3>;
} // namespace comoving::pictures
