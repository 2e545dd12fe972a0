#include <comoving/base/errors.h>
#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/face_share.h>
#include <comoving/mesh/moving_mesh.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wetting.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/fe/mapping_fe_field.h>

#include <optional>

namespace comoving
{
  namespace
  {
    template <int dim>
    void
    place_on_chart(const typename CoarseMesh<dim>::Chart &chart,
                   const NodalSpace<dim>                 &space,
                   NodalVector                           &positions)
    {
      Assert(chart, ExcMessage("The coarse mesh has no chart."));
      std::vector<bool>         is_placed(space.n_owned_nodes());
      std::vector<unsigned int> nodes;
      std::vector<Point<dim>>   unit_points;
      std::vector<Point<dim>>   points;
      for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
        {
          const std::uint64_t key = space.forest.cell_keys[cell];
          nodes.clear();
          unit_points.clear();
          for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
            if (const unsigned int node = space.nodes_of(cell)[i];
                node < is_placed.size() && !is_placed[node])
              {
                is_placed[node] = true;
                nodes.push_back(node);
                unit_points.push_back(space.forest.to_coarse_cell(
                  key, lobatto_points<dim>(space.degree)[i]));
              }
          if (nodes.empty())
            continue;

          points.resize(nodes.size());
          chart(space.forest.coarse_cell(key), unit_points, points);
          for (unsigned int i = 0; i < nodes.size(); ++i)
            for (int d = 0; d < dim; ++d)
              positions.local_element(dim * nodes[i] + d) = points[i][d];
        }
    }

    template <int dim>
    Surface<dim>
    surface_at(const BoundaryLink<dim> &link, const NodalVector &positions)
    {
      Surface<dim> surface = link.topology;
      surface.nodes        = link.gather_points(positions);
      return surface;
    }

    template <int dim>
    std::shared_ptr<const FaceShare>
    share_of(const BoundaryLink<dim> &link, const MPI_Comm communicator)
    {
      std::vector<unsigned int> faces;
      for (const auto &face : link.own_faces)
        faces.push_back(face.on_boundary);
      std::sort(faces.begin(), faces.end());
      return std::make_shared<FaceShare>(
        link.topology, std::move(faces), communicator);
    }

    template <int dim>
    Point<dim>
    centre_of(const NodalSpace<dim> &space,
              const NodalVector     &positions,
              const unsigned int     cell)
    {
      Point<dim> sum;
      for (unsigned int i = 0; i < space.nodes_per_cell; ++i)
        for (int d = 0; d < dim; ++d)
          sum[d] += positions.local_element(dim * space.nodes_of(cell)[i] + d);
      return sum / space.nodes_per_cell;
    }
  } // namespace

  template <int dim>
  struct MovingMesh<dim>::Implementation
  {
    Implementation(const CoarseMesh<dim> &coarse_mesh,
                   const unsigned int     degree,
                   const MPI_Comm         communicator)
      : forest(coarse_mesh, communicator)
      , space(forest, degree)
      , metric(space, coarse_mesh.surroundings.is_axisymmetric)
      , positions(space.make_vector(dim))
    {}

    Forest<dim>     forest;
    NodalSpace<dim> space;
    CellMetric<dim> metric;
    NodalVector     positions;
    double          min_quality = 0;

    /** The plane one, and about an axis also that of revolution. */
    std::vector<Boundary<dim>> moving_boundaries;
    std::vector<Boundary<dim>> fixed_boundaries;

    std::optional<WallNodes<dim>> walls;
    std::optional<Wetting<dim>>   wetting;

    // Built when first asked for.
    std::optional<NodalSpace<dim>>                       linear_space;
    std::optional<DoFHandler<dim>>                       vector_dof_handler;
    std::optional<MappingFEField<dim, dim, NodalVector>> mapping;
  };

  template <int dim>
  MovingMesh<dim>::MovingMesh(const CoarseMesh<dim> &coarse_mesh,
                              const unsigned int     degree,
                              const MPI_Comm         communicator)
    : MovingMesh(coarse_mesh,
                 degree,
                 communicator,
                 [&](const NodalSpace<dim> &space, NodalVector &positions) {
                   collectively(communicator, [&] {
                     place_on_chart<dim>(coarse_mesh.chart, space, positions);
                   });
                 })
  {
    // A chart is only as close to the wall as its mesher's tolerance.
    if (!has_sliding_nodes())
      return;
    NodalVector landed = positions();
    put_on_walls(landed);
    move_to(landed);
  }

  template <int dim>
  MovingMesh<dim>::MovingMesh(
    const CoarseMesh<dim> &coarse_mesh,
    const unsigned int     degree,
    const MPI_Comm         communicator,
    const std::function<void(const NodalSpace<dim> &, NodalVector &)> &place)
    : implementation(
        std::make_unique<Implementation>(coarse_mesh, degree, communicator))
  {
    Assert(place, ExcMessage("The function is empty."));
    place(space(), implementation->positions);
    AssertDimension(positions().size(), dim * n_nodes());
    find_boundaries(coarse_mesh);
    update_geometry();
  }

  template <int dim>
  void
  MovingMesh<dim>::find_boundaries(const CoarseMesh<dim> &coarse_mesh)
  {
    Implementation    &self   = *implementation;
    const Surface<dim> moving = surface_at(space().moving, positions());
    if (n_phases() > 1)
      space().facing.set_points(self.positions, moving.nodes);
    const Surface<dim> fixed        = surface_at(space().fixed, positions());
    const auto         moving_share = share_of(space().moving, communicator()),
               fixed_share          = share_of(space().fixed, communicator());
    for (const bool is_revolved : {false, true})
      if (!is_revolved || coarse_mesh.surroundings.is_axisymmetric)
        {
          self.moving_boundaries.push_back(
            {moving, moving_share, communicator(), is_revolved});
          self.fixed_boundaries.push_back(
            {fixed, fixed_share, communicator(), is_revolved});
        }
    if (coarse_mesh.surroundings.wall)
      self.walls.emplace(
        coarse_mesh.surroundings.wall, moving, fixed, space().fixed.phases);
    if (!has_sliding_nodes())
      return;

    self.wetting.emplace(Wetting<dim>{*self.walls, {}});
    for (Boundary<dim> &boundary : self.moving_boundaries)
      boundary.wetting = &*self.wetting;
    move_boundaries();
  }

  template <int dim>
  void
  MovingMesh<dim>::move_boundaries()
  {
    Implementation &self = *implementation;
    const auto      move = [&](const BoundaryLink<dim>    &link,
                          std::vector<Boundary<dim>> &boundaries) {
      const std::vector<Point<dim>> nodes = link.gather_points(positions());
      for (Boundary<dim> &boundary : boundaries)
        boundary.move_to(nodes, boundary.share());
    };
    move(space().moving, self.moving_boundaries);
    if (n_phases() > 1)
      space().facing.set_points(self.positions,
                                plane_boundary().surface().nodes);
    if (!has_sliding_nodes())
      return;

    move(space().fixed, self.fixed_boundaries);
    self.walls->update(fixed_boundary().surface());
    self.moving_boundaries[0].close_with(plane_fixed_boundary(),
                                         space().fixed.phases);
    if (is_axisymmetric() && has_contact_line())
      self.moving_boundaries[1].close_with(fixed_boundary(),
                                           space().fixed.phases);
  }

  template <int dim>
  void
  MovingMesh<dim>::put_on_walls(NodalVector &new_positions) const
  {
    if (!has_sliding_nodes())
      return;
    std::vector<Point<dim>> points = space().fixed.gather_points(new_positions);
    for (const auto &node : walls()->nodes)
      points[node.on_fixed] =
        node.is_contact() ?
          walls()->on_wall(node,
                           points[node.on_fixed],
                           plane_boundary().normals()[node.on_moving]) :
          walls()->on_wall(node, points[node.on_fixed]);
    space().fixed.set_points(new_positions, points);
  }

  template <int dim>
  void
  MovingMesh<dim>::set_contact_angle(
    std::function<double(const Point<dim> &, unsigned int)> angle)
  {
    if (implementation->wetting)
      implementation->wetting->angle = std::move(angle);
  }

  template <int dim>
  MovingMesh<dim>::~MovingMesh() = default;

  template <int dim>
  void
  MovingMesh<dim>::move_to(const NodalVector &new_positions)
  {
    AssertDimension(new_positions.size(), positions().size());
    AssertDimension(new_positions.locally_owned_size(),
                    positions().locally_owned_size());
    implementation->positions.copy_locally_owned_data_from(new_positions);
    move_boundaries();
    update_geometry();
  }

  template <int dim>
  void
  MovingMesh<dim>::update_geometry()
  {
    positions().update_ghost_values();
    implementation->metric.update(positions());

    const bool         has_cells = space().n_cells() > 0;
    const unsigned int worst     = has_cells ? metric().worst_cell() : 0;
    const double       quality   = has_cells ? metric().quality(worst) : 1;
    implementation->min_quality  = Utilities::MPI::min(quality, communicator());
    if (min_quality() == 0)
      collectively(communicator(), [&] {
        if (quality == 0)
          throw Failure(Status::mesh_failure,
                        "A cell near " +
                          brief(centre_of(space(), positions(), worst)) +
                          " inverts.");
      });
  }

  template <int dim>
  const NodalVector &
  MovingMesh<dim>::positions() const
  {
    return implementation->positions;
  }

  template <int dim>
  const Boundary<dim> &
  MovingMesh<dim>::moving_boundary() const
  {
    return implementation->moving_boundaries.back();
  }

  template <int dim>
  const Boundary<dim> &
  MovingMesh<dim>::plane_boundary() const
  {
    return implementation->moving_boundaries.front();
  }

  template <int dim>
  const Boundary<dim> &
  MovingMesh<dim>::fixed_boundary() const
  {
    return implementation->fixed_boundaries.back();
  }

  template <int dim>
  const Boundary<dim> &
  MovingMesh<dim>::plane_fixed_boundary() const
  {
    return implementation->fixed_boundaries.front();
  }

  template <int dim>
  bool
  MovingMesh<dim>::is_axisymmetric() const
  {
    return moving_boundary().has_axis();
  }

  template <int dim>
  double
  MovingMesh<dim>::domain_volume() const
  {
    const Point<dim> &apex = moving_boundary().surface().nodes[0];
    return moving_boundary().volume_from(apex) +
           fixed_boundary().volume_from(apex, space().fixed.phases);
  }

  template <int dim>
  unsigned int
  MovingMesh<dim>::n_phases() const
  {
    return space().facing.topology.nodes.empty() ? 1 : 2;
  }

  template <int dim>
  std::vector<double>
  MovingMesh<dim>::values_on_moving(const NodalVector &field,
                                    const unsigned int phase) const
  {
    AssertIndexRange(phase, n_phases());
    return space().sides()[phase]->gather(field);
  }

  template <int dim>
  Surface<dim>
  MovingMesh<dim>::wall_of(const unsigned int  phase,
                           const Surface<dim> &fixed) const
  {
    AssertDimension(fixed.n_faces(), space().fixed.phases.size());
    return faces_of_phase(fixed, space().fixed.phases, phase);
  }

  template <int dim>
  const WallNodes<dim> *
  MovingMesh<dim>::walls() const
  {
    return implementation->walls ? &*implementation->walls : nullptr;
  }

  template <int dim>
  bool
  MovingMesh<dim>::has_sliding_nodes() const
  {
    return walls() && !walls()->nodes.empty();
  }

  template <int dim>
  bool
  MovingMesh<dim>::has_contact_line() const
  {
    return walls() && !walls()->contact_edges.empty();
  }

  template <int dim>
  const DoFHandler<dim> &
  MovingMesh<dim>::dof_handler() const
  {
    return space().dof_handler;
  }

  template <int dim>
  const DoFHandler<dim> &
  MovingMesh<dim>::vector_dof_handler() const
  {
    if (!implementation->vector_dof_handler)
      space().distribute_vector_dofs(
        implementation->vector_dof_handler.emplace());
    return *implementation->vector_dof_handler;
  }

  template <int dim>
  const Mapping<dim> &
  MovingMesh<dim>::mapping() const
  {
    if (!implementation->mapping)
      implementation->mapping.emplace(vector_dof_handler(), positions());
    return *implementation->mapping;
  }

  template <int dim>
  MPI_Comm
  MovingMesh<dim>::communicator() const
  {
    return space().communicator;
  }

  template <int dim>
  unsigned int
  MovingMesh<dim>::degree() const
  {
    return space().degree;
  }

  template <int dim>
  std::uint64_t
  MovingMesh<dim>::n_cells() const
  {
    return implementation->forest.triangulation.n_global_active_cells();
  }

  template <int dim>
  std::uint64_t
  MovingMesh<dim>::n_nodes() const
  {
    return dof_handler().n_dofs();
  }

  template <int dim>
  double
  MovingMesh<dim>::diameter() const
  {
    Assert(moving_boundary().n_nodes() > 0,
           ExcMessage("There is no moving boundary."));
    BoundingBox<dim> box(moving_boundary().surface().nodes);
    if (fixed_boundary().n_nodes() > 0)
      box.merge_with(BoundingBox<dim>(fixed_boundary().surface().nodes));
    double longest = 0;
    for (int d = 0; d < dim; ++d)
      longest = std::max(longest, box.side_length(d));
    return longest;
  }

  template <int dim>
  double
  MovingMesh<dim>::min_quality() const
  {
    return implementation->min_quality;
  }

  template <int dim>
  const NodalSpace<dim> &
  MovingMesh<dim>::space() const
  {
    return implementation->space;
  }

  template <int dim>
  const NodalSpace<dim> &
  MovingMesh<dim>::linear_space() const
  {
    if (degree() == 1)
      return space();
    if (!implementation->linear_space)
      implementation->linear_space.emplace(implementation->forest, 1);
    return *implementation->linear_space;
  }

  template <int dim>
  const CellMetric<dim> &
  MovingMesh<dim>::metric() const
  {
    return implementation->metric;
  }

  template class MovingMesh<2>;
  template class MovingMesh<3>;
} // namespace comoving
