!> The interface of ACM Algorithm 698, over the same partition that the core drives.
module dcuhre_classic
    use dcuhre_bisection, only: ask, batch_size, take_worst, tell
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_partition, only: error, integral, partition_t, sum_afresh
    use dcuhre_rules, only: count_points
    implicit none(type, external)
    private
    public :: integrand, check_input, most_cells, fewest_cells, refine

    integer, parameter, public :: converged = 0, unconverged = 1, bad_restart = 12, &
                                  not_finite = 13, no_memory = 14

    abstract interface
        subroutine integrand(ndim, x, numfun, values)
            import :: dp
            implicit none(type, external)
            integer, intent(in) :: ndim, numfun
            real(dp), intent(in) :: x(ndim)
            real(dp), intent(out) :: values(numfun)
        end subroutine integrand
    end interface

contains

    !> A partition into M cells costs 2M - 1 applications of the rule.
    pure integer(i8) function most_cells(maxpts, npoints)
        integer, intent(in) :: maxpts, npoints

        most_cells = (int(maxpts, i8) - npoints)/(2*npoints) + 1
    end function most_cells

    pure integer(i8) function fewest_cells(minpts, npoints)
        integer, intent(in) :: minpts, npoints

        fewest_cells = max(2_i8, (int(minpts, i8) + npoints - 1)/(2*npoints) + 1)
    end function fewest_cells

    !> The lowest IFAIL that applies, or zero.
    pure integer function check_input(ndim, numfun, a, b, minpts, maxpts, epsabs, epsrel, key, nw, &
                                      restar) result(ifail)
        integer, intent(in) :: ndim, numfun, minpts, maxpts, key, nw, restar
        real(dp), intent(in) :: a(ndim), b(ndim), epsabs, epsrel
        integer(i8) :: m

        m = numfun
        if (key < 0 .or. key > 4) then
            ifail = 2
        else if (ndim < 2 .or. ndim > max_dim) then
            ifail = 3
        else if (key == 1 .and. ndim /= 2) then
            ifail = 4
        else if (key == 2 .and. ndim /= 3) then
            ifail = 5
        else if (numfun < 1) then
            ifail = 6
        else if (.not. all(abs(b - a) > 0 .and. abs(a) <= huge(a) .and. abs(b) <= huge(b))) then
            ifail = 7
        else if (maxpts < 3*count_points(ndim, key)) then
            ifail = 8
        else if (maxpts < minpts) then
            ifail = 9
        else if (.not. (epsabs >= 0 .or. epsrel >= 0)) then
            ifail = 10
        else if (nw < most_cells(maxpts, count_points(ndim, key))*(2*ndim + 2*m + 2) &
                 + 17*m + 1) then
            ifail = 11
        else if (restar /= 0 .and. restar /= 1) then
            ifail = bad_restart
        else
            ifail = 0
        end if
    end function check_input

    !> Halves one cell at a time, to between `fewest` and `most` cells. `neval` counts on.
    subroutine refine(p, funsub, fewest, most, epsabs, epsrel, neval, ifail)
        type(partition_t), intent(inout) :: p
        procedure(integrand) :: funsub
        integer(i8), intent(in) :: fewest, most
        real(dp), intent(in) :: epsabs, epsrel
        integer(i8), intent(inout) :: neval
        integer, intent(out) :: ifail
        real(dp), allocatable :: x(:), values(:), row(:)
        integer :: stat
        logical :: taken

        ifail = no_memory
        allocate (x(2*p%rule%npoints*p%rule%ndim), stat=stat)
        if (stat == 0) allocate (values(2_i8*p%rule%npoints*p%ncomp), stat=stat)
        if (stat == 0) allocate (row(p%ncomp), stat=stat)
        if (stat /= 0) return

        ifail = unconverged
        do while (ifail == unconverged .and. p%ncells < most)
            if (p%ncells > 0) then
                call take_worst(p, 0.0_dp, taken)
                if (.not. taken) exit
            end if
            neval = neval + batch_size(p)
            call evaluate(p, funsub, batch_size(p), x, values, row)
            if (.not. all(abs(p%totals) <= huge(1.0_dp))) then
                ifail = not_finite
            else if (p%ncells >= fewest .and. within(p, epsabs, epsrel)) then
                call sum_afresh(p)
                if (within(p, epsabs, epsrel)) ifail = converged
            end if
        end do
        if (ifail == unconverged) call sum_afresh(p)
    end subroutine refine

    !> Adapts the one-point integrand to a batch.
    subroutine evaluate(p, funsub, npoints, x, values, row)
        type(partition_t), intent(inout) :: p
        procedure(integrand) :: funsub
        integer(i8), value :: npoints
        real(dp), intent(out) :: x(npoints, p%rule%ndim), values(npoints, p%ncomp), row(p%ncomp)
        real(dp) :: point(max_dim)
        integer(i8) :: i

        call ask(p, npoints, x)
        do i = 1, npoints
            point(:p%rule%ndim) = x(i, :)
            call funsub(p%rule%ndim, point, p%ncomp, row)
            values(i, :) = row
        end do
        call tell(p, npoints, values)
    end subroutine evaluate

    pure logical function within(p, epsabs, epsrel)
        type(partition_t), intent(in) :: p
        real(dp), intent(in) :: epsabs, epsrel

        within = all(p%totals(:, error) <= epsabs &
                     .or. p%totals(:, error) <= epsrel*abs(p%totals(:, integral)))
    end function within
end module dcuhre_classic
