#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/numerics/unit_cell.h>

#include <numeric>

namespace comoving
{
  template <int dim>
  std::vector<unsigned int>
  rim_vertices(const Surface<dim> &surface)
  {
    std::vector<unsigned int> faces(surface.n_faces());
    std::iota(faces.begin(), faces.end(), 0);
    return rim_vertices(surface, faces);
  }

  template <int dim>
  std::vector<unsigned int>
  rim_vertices(const Surface<dim>              &surface,
               const std::vector<unsigned int> &faces)
  {
    // Inside a surface, each neighbour of a vertex comes once after it and once
    // before it.
    std::vector<long> imbalance(surface.nodes.size());
    for (const unsigned int f : faces)
      {
        const auto vertex = [&](const unsigned int corner) -> long {
          return surface.face(f)[node_at_corner(corner, surface.degree)];
        };
        if constexpr (dim == 2)
          {
            ++imbalance[vertex(0)];
            --imbalance[vertex(1)];
          }
        else
          for (const auto &[from, to] :
               {std::pair(0, 1), {1, 3}, {3, 2}, {2, 0}})
            {
              imbalance[vertex(from)] += vertex(to);
              imbalance[vertex(to)] -= vertex(from);
            }
      }

    std::vector<unsigned int> rim;
    for (unsigned int node = 0; node < imbalance.size(); ++node)
      if (imbalance[node] != 0)
        rim.push_back(node);
    return rim;
  }

  template <int dim>
  TaggedSurface<dim>::TaggedSurface(const Surface<dim> &moving,
                                    const Surface<dim> &fixed)
    : Surface<dim>(moving)
    , kinds(moving.n_faces(), FaceKind::moving)
  {
    if (fixed.n_faces() == 0)
      return;
    AssertDimension(fixed.degree, moving.degree);

    std::vector<unsigned int> new_index(fixed.nodes.size());
    std::iota(new_index.begin(), new_index.end(), moving.nodes.size());
    const std::vector<unsigned int> moving_rim = rim_vertices(moving);
    for (const unsigned int own : rim_vertices(fixed))
      for (const unsigned int other : moving_rim)
        if (fixed.nodes[own] == moving.nodes[other])
          new_index[own] = other;

    this->nodes.insert(
      this->nodes.end(), fixed.nodes.begin(), fixed.nodes.end());
    for (const unsigned int node : fixed.face_nodes)
      this->face_nodes.push_back(new_index[node]);
    this->groups.insert(
      this->groups.end(), fixed.groups.begin(), fixed.groups.end());
    kinds.resize(this->n_faces(), FaceKind::fixed);
  }

  template <int dim>
  Surface<dim>
  TaggedSurface<dim>::part(const FaceKind kind) const
  {
    AssertDimension(kinds.size(), this->n_faces());
    std::vector<unsigned int> faces;
    for (unsigned int f = 0; f < kinds.size(); ++f)
      if (kinds[f] == kind)
        faces.push_back(f);
    return part_of<dim>(*this, faces);
  }

  template <int dim>
  Surface<dim>
  part_of(const Surface<dim>              &surface,
          const std::vector<unsigned int> &faces,
          std::vector<unsigned int>       *origins)
  {
    Surface<dim>              part{surface.degree, {}, {}, {}};
    std::vector<unsigned int> new_index(surface.nodes.size(),
                                        numbers::invalid_unsigned_int);
    for (const unsigned int f : faces)
      {
        part.groups.push_back(surface.groups[f]);
        for (const unsigned int node : surface.face(f))
          {
            if (new_index[node] == numbers::invalid_unsigned_int)
              {
                new_index[node] = part.nodes.size();
                part.nodes.push_back(surface.nodes[node]);
                if (origins != nullptr)
                  origins->push_back(node);
              }
            part.face_nodes.push_back(new_index[node]);
          }
      }
    return part;
  }

  template Surface<2>
  part_of(const Surface<2> &,
          const std::vector<unsigned int> &,
          std::vector<unsigned int> *);
  template Surface<3>
  part_of(const Surface<3> &,
          const std::vector<unsigned int> &,
          std::vector<unsigned int> *);
  template std::vector<unsigned int>
  rim_vertices(const Surface<2> &);
  template std::vector<unsigned int>
  rim_vertices(const Surface<3> &);
  template std::vector<unsigned int>
  rim_vertices(const Surface<2> &, const std::vector<unsigned int> &);
  template std::vector<unsigned int>
  rim_vertices(const Surface<3> &, const std::vector<unsigned int> &);
  template struct TaggedSurface<2>;
  template struct TaggedSurface<3>;
} // namespace comoving
