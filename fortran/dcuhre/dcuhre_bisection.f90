!> Globally adaptive bisection, after Berntsen, Espelid and Genz, ACM TOMS 17 (1991) 437.
!>
!> Nothing here calls the integrand. A driver takes the worst cells out of the partition, asks for
!> the points of their halves as one batch, and tells the values. The first batch is the whole box.
module dcuhre_bisection
    use dcuhre_cell, only: estimate_cell, place_points
    use dcuhre_heap, only: heap_pop, heap_push
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_partition, only: add_cell, add_tallies, axis_row, before, error, header, integral, &
                                partition_t, priority_row, reducible, sum_afresh
    implicit none(type, external)
    private
    public :: take_worst, take_batch, put_back, batch_size, ask, tell

    !> Running totals keep the rounding of the largest error they held, so they are summed afresh
    !> once the error has fallen by this factor.
    real(dp), parameter :: stale_fall = 2.0_dp**(-16)

contains

    !> Takes out the worst cell, unless it is too narrow to halve or its priority is below `least`.
    !> The cell is left in p%parent.
    subroutine take_worst(p, least, taken)
        type(partition_t), intent(inout) :: p
        real(dp), intent(in) :: least
        logical, intent(out) :: taken

        taken = p%ncells > 0
        if (taken) taken = p%cells(priority_row, 1) >= max(least, 0.0_dp)
        if (.not. taken) return
        call heap_pop(p%cells, p%ncells, p%parent)
        p%ntaken = p%ntaken + 1
        p%cells(:, slot(p, p%ntaken)) = p%parent
    end subroutine take_worst

    !> Takes out up to `limit` cells that must be split anyway: the worst ones, until their errors
    !> add up to each component's `excess` over its tolerance. `excess` is used up.
    subroutine take_batch(p, limit, excess)
        type(partition_t), intent(inout) :: p
        integer(i8), intent(in) :: limit
        real(dp), intent(inout) :: excess(p%ncomp)
        ! Lesser cells wait, or a tolerance that is out of reach would spread the budget evenly.
        real(dp), parameter :: least_share = 1.0_dp/64
        real(dp) :: least
        integer :: c
        logical :: taken

        least = least_share*p%cells(priority_row, 1)
        do while (p%ntaken < limit)
            call take_worst(p, least, taken)
            if (.not. taken) exit
            do c = 1, p%ncomp
                excess(c) = excess(c) - reducible(p, p%parent, c)
            end do
            if (all(excess <= 0)) exit
        end do
    end subroutine take_batch

    pure integer(i8) function slot(p, taken)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: taken

        slot = size(p%cells, 2, kind=i8) + 1 - taken
    end function slot

    !> Returns the taken cells unsplit.
    subroutine put_back(p)
        type(partition_t), intent(inout) :: p

        do while (p%ntaken > 0)
            p%column(:) = p%cells(:, slot(p, p%ntaken))
            call heap_push(p%cells, p%ncells, p%column)
            p%ntaken = p%ntaken - 1
        end do
    end subroutine put_back

    pure integer(i8) function batch_size(p)
        type(partition_t), intent(in) :: p

        batch_size = p%rule%npoints*merge(1_i8, 2*p%ntaken, p%ncells + p%ntaken == 0)
    end function batch_size

    !> Gives the batch: for each taken cell its upper half, then its lower half.
    subroutine ask(p, npoints, x)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: npoints
        real(dp), intent(inout) :: x(npoints, p%rule%ndim)
        real(dp) :: centre(max_dim), half(max_dim)
        integer(i8) :: k
        integer :: side

        if (p%ntaken == 0) call place_points(p%rule, p%box_centre, p%box_half, npoints, x)
        do k = 1, p%ntaken
            do side = 1, 2
                call halve(p%rule%ndim, p%cells(:, slot(p, k)), side, centre, half)
                call place_points(p%rule, centre, half, npoints, x(first_point(p, k, side), 1))
            end do
        end do
    end subroutine ask

    pure integer(i8) function first_point(p, taken, side)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: taken
        integer, intent(in) :: side

        first_point = (2*(taken - 1) + side - 1)*p%rule%npoints + 1
    end function first_point

    pure subroutine halve(n, cell, side, centre, half)
        integer, intent(in) :: n, side
        real(dp), intent(in) :: cell(:)
        real(dp), intent(out) :: centre(max_dim), half(max_dim)
        integer :: axis

        axis = int(cell(axis_row))
        centre(:n) = cell(header + 1:header + n)
        half(:n) = cell(header + n + 1:header + 2*n)
        half(axis) = half(axis)/2
        centre(axis) = centre(axis) + merge(half(axis), -half(axis), side == 1)
    end subroutine halve

    !> Takes the values of the batch, and replaces each taken cell by its halves.
    subroutine tell(p, npoints, values)
        type(partition_t), intent(inout) :: p
        integer(i8), intent(in) :: npoints
        real(dp), intent(in) :: values(npoints, p%ncomp)
        real(dp) :: centre(max_dim, 2), half(max_dim, 2), scores(max_dim, 2)
        integer :: side

        if (p%ntaken == 0) then
            centre(:, 1) = p%box_centre
            half(:, 1) = p%box_half
            call estimate_all(1, 1_i8)
            if (.not. p%classic) p%scales(:) = max(p%estimates(:, 1)%magnitude, tiny(1.0_dp))
            call add_cell(p, 1, centre(:, 1), half(:, 1), scores(:, 1))
        end if
        do while (p%ntaken > 0)
            p%parent(:) = p%cells(:, slot(p, p%ntaken))
            do side = 1, 2
                call halve(p%rule%ndim, p%parent, side, centre(:, side), half(:, side))
                call estimate_all(side, first_point(p, p%ntaken, side))
            end do
            p%ntaken = p%ntaken - 1
            call compare_with_parent(p)
            call add_tallies(size(p%totals), -1.0_dp, p%parent(before(p, integral) + 1), p%totals)
            do side = 1, 2
                call add_cell(p, side, centre(:, side), half(:, side), scores(:, side))
            end do
        end do
        p%peak_errors(:) = max(p%peak_errors, p%totals(:, error))
        if (any(p%totals(:, error) < stale_fall*p%peak_errors)) call sum_afresh(p)
    contains
        subroutine estimate_all(which, first)
            integer, intent(in) :: which
            integer(i8), intent(in) :: first
            real(dp) :: differences(max_dim)
            integer :: c

            scores(:, which) = 0
            do c = 1, p%ncomp
                call estimate_cell(p%rule, centre(:, which), half(:, which), values(first, c), &
                                   p%estimates(c, which), differences)
                scores(:, which) = scores(:, which) + differences
            end do
        end subroutine estimate_all
    end subroutine tell

    !> The two-level correction: the halves share the amount by which they differ from their parent.
    pure subroutine compare_with_parent(p)
        type(partition_t), intent(inout) :: p
        real(dp), parameter :: by_error = 0.5_dp, evenly = 0.25_dp
        real(dp) :: change, claimed, growth
        integer :: c

        do c = 1, p%ncomp
            associate (halves => p%estimates(c, :))
                change = abs(p%parent(before(p, integral) + c) - sum(halves%integral))
                claimed = sum(halves%error)
                growth = 1
                if (claimed > change/huge(change)) growth = 1 + by_error*change/claimed
                halves%error = halves%error*growth + evenly*change
            end associate
        end do
    end subroutine compare_with_parent
end module dcuhre_bisection
