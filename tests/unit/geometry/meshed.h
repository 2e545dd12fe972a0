#pragma once

#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/geometry.h>
#include <comoving/input/parameters.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace comoving::testing_shapes
{
  /** Entries below `Geometry`, such as "Moving boundary/Shape=ball". */
  using Entries = std::vector<std::string>;

  inline Entries
  operator+(Entries a, const Entries &b)
  {
    a.insert(a.end(), b.begin(), b.end());
    return a;
  }

  inline Entries
  shape_entries(const std::string &boundary,
                const std::string &shape,
                const std::string &value)
  {
    const std::string entry =
      shape == "level set" ?
        "Expression" :
        (shape == "ball" || shape == "polar" ? "Radius" : "Points");
    return {boundary + "/Shape=" + shape, boundary + "/" + entry + "=" + value};
  }

  inline Entries
  moving(const std::string &shape, const std::string &value)
  {
    return shape_entries("Moving boundary", shape, value);
  }

  inline Entries
  fixed(const std::string &shape, const std::string &value)
  {
    return shape_entries("Fixed boundary", shape, value);
  }

  /** A Geometry and its latest mesh. */
  template <int dim>
  struct Meshed
  {
    explicit Meshed(const Entries     &entries,
                    const unsigned int degree = dim == 2 ? 3 : 2,
                    const unsigned int level  = 0)
      : parameters(
          source(entries),
          [](ParameterHandler &prm, int) {
            Geometry<dim>::declare_parameters(prm);
          },
          MPI_COMM_WORLD)
      , geometry(parameters.root(), degree, MPI_COMM_WORLD)
      , degree(degree)
      , mesh(geometry.initial_mesh({level}))
    {}

    static ParameterSource
    source(const Entries &entries)
    {
      ParameterSource result = ParameterSource::from_text(
        "set Dimension = " + std::to_string(dim), MPI_COMM_WORLD);
      for (const std::string &entry : entries)
        result.set("Geometry/" + entry);
      return result;
    }

    Surface<dim>
    boundary(const bool is_moving = true) const
    {
      return mesh.boundary(degree, mesh.n_refinements)
        .part(is_moving ? FaceKind::moving : FaceKind::fixed);
    }

    /** The area or volume inside a boundary. */
    double
    enclosed(const bool is_moving = true) const
    {
      const Surface<dim> surface = boundary(is_moving);
      double             volume  = 0;
      for (const auto &component : surface.components())
        volume += surface.signed_volume(component);
      return std::abs(volume);
    }

    double
    quality() const
    {
      return worst_cell(mesh, degree).quality;
    }

    double
    n_cells() const
    {
      return mesh.n_fine_cells();
    }

    /** Of the refined mesh, in ascending order. */
    std::vector<double>
    edge_lengths() const
    {
      std::vector<double> lengths = mesh.edge_lengths();
      for (double &length : lengths)
        length /= std::exp2(mesh.n_refinements);
      return lengths;
    }

    double
    median_edge() const
    {
      const std::vector<double> lengths = edge_lengths();
      return lengths[lengths.size() / 2];
    }

    Parameters    parameters;
    Geometry<dim> geometry;
    unsigned int  degree;

    CoarseMesh<dim> mesh;
  };
} // namespace comoving::testing_shapes
