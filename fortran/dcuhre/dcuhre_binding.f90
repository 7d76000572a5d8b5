!> The C face of the rules and the partition. csrc/methods/ir/rule.h and partition.h describe it.
!> Arrays from C carry no size, and `deallocate` has `stat=` only to do without libgfortran.
! allow(assumed-size, unchecked-stat)
module dcuhre_binding
    use, intrinsic :: iso_c_binding, only: c_associated, c_bool, c_f_pointer, c_int, c_loc, &
                                           c_null_ptr, c_ptr
    use dcuhre_bisection, only: ask, batch_size, put_back, take_batch, tell
    use dcuhre_cell, only: estimate_cell, estimate_t, place_points
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_partition, only: partition_t, reorder, start_partition, sum_afresh
    use dcuhre_rules, only: count_points, make_rule, rule_t
    use dcuhre_survey, only: survey_cells, survey_t
    implicit none(type, external)
    private
    public :: rule_size, rule_new, rule_free, rule_place, rule_reduce
    public :: partition_new, partition_free, partition_totals, partition_order, partition_take, &
              partition_put_back, partition_ask, partition_tell, partition_survey, &
              partition_sum_afresh

contains

    integer(c_int) function rule_size(ndim, key) bind(C)
        integer(c_int), value :: ndim, key

        rule_size = count_points(ndim, key)
    end function rule_size

    type(c_ptr) function rule_new(ndim, key) bind(C)
        integer(c_int), value :: ndim, key
        type(rule_t), pointer :: rule
        integer :: stat

        rule_new = c_null_ptr
        allocate (rule, stat=stat)
        if (stat /= 0) return
        call make_rule(ndim, key, .false., rule, stat)
        if (stat == 0) then
            rule_new = c_loc(rule)
        else
            call rule_free(c_loc(rule))
        end if
    end function rule_new

    subroutine rule_free(handle) bind(C)
        type(c_ptr), value :: handle
        type(rule_t), pointer :: rule
        integer :: stat

        if (.not. c_associated(handle)) return
        call c_f_pointer(handle, rule)
        deallocate (rule, stat=stat)
    end subroutine rule_free

    subroutine rule_place(handle, centre, half, stride, x) bind(C)
        type(c_ptr), value :: handle
        real(dp), intent(in) :: centre(*), half(*)
        integer(i8), value :: stride
        real(dp), intent(inout) :: x(*)
        type(rule_t), pointer :: rule

        call c_f_pointer(handle, rule)
        call place_points(rule, centre, half, stride, x)
    end subroutine rule_place

    subroutine rule_reduce(handle, centre, half, values, estimate) bind(C)
        type(c_ptr), value :: handle
        real(dp), intent(in) :: centre(*), half(*), values(*)
        type(estimate_t), intent(out) :: estimate
        type(rule_t), pointer :: rule
        real(dp) :: differences(max_dim)

        call c_f_pointer(handle, rule)
        call estimate_cell(rule, centre, half, values, estimate, differences)
        estimate%axis = estimate%axis - 1
    end subroutine rule_reduce

    function partition_at(handle) result(p)
        type(c_ptr), intent(in) :: handle
        type(partition_t), pointer :: p

        call c_f_pointer(handle, p)
    end function partition_at

    type(c_ptr) function partition_new(ndim, lower, upper, ncomp, key, guarded) bind(C)
        integer(c_int), value :: ndim, ncomp, key
        real(dp), intent(in) :: lower(ndim), upper(ndim)
        logical(c_bool), value :: guarded
        type(partition_t), pointer :: p
        integer :: stat

        partition_new = c_null_ptr
        allocate (p, stat=stat)
        if (stat /= 0) return
        call start_partition(p, lower, upper, ncomp, key, .false., logical(guarded), stat)
        if (stat == 0) call reserve(p, 1_i8, stat)
        if (stat == 0) then
            partition_new = c_loc(p)
        else
            call partition_free(c_loc(p))
        end if
    end function partition_new

    subroutine partition_free(handle) bind(C)
        type(c_ptr), value :: handle
        type(partition_t), pointer :: p
        integer :: stat

        if (.not. c_associated(handle)) return
        p => partition_at(handle)
        if (associated(p%cells)) deallocate (p%cells, stat=stat)
        deallocate (p, stat=stat)
    end subroutine partition_free

    !> Makes room for `needed` cells. None may be out of the heap.
    subroutine reserve(p, needed, stat)
        type(partition_t), intent(inout) :: p
        integer(i8), intent(in) :: needed
        integer, intent(out) :: stat
        integer(i8), parameter :: spare = 8 ! enough for an easy integral
        real(dp), pointer, contiguous :: larger(:, :)

        stat = 0
        if (associated(p%cells)) then
            if (needed <= size(p%cells, 2, kind=i8)) return
        end if
        allocate (larger(size(p%column), needed + needed/2 + spare), stat=stat)
        if (stat /= 0) return
        if (associated(p%cells)) then
            call copy(p%cells(:, :p%ncells), larger(:, :p%ncells))
            deallocate (p%cells, stat=stat)
        end if
        p%cells => larger
    end subroutine reserve

    !> An assignment between the two pointers would go through a temporary.
    pure subroutine copy(source, destination)
        real(dp), intent(in) :: source(:, :)
        real(dp), intent(out) :: destination(:, :)

        destination = source
    end subroutine copy

    type(c_ptr) function partition_totals(handle, tally) bind(C)
        type(c_ptr), value :: handle
        integer(c_int), value :: tally
        type(partition_t), pointer :: p

        p => partition_at(handle)
        partition_totals = c_loc(p%totals(1, tally))
    end function partition_totals

    subroutine partition_order(handle, scales) bind(C)
        type(c_ptr), value :: handle
        real(dp), intent(in), optional :: scales(*)
        type(partition_t), pointer :: p

        p => partition_at(handle)
        p%by_size = .not. present(scales)
        if (present(scales)) p%scales(:) = scales(:p%ncomp)
        call reorder(p)
    end subroutine partition_order

    integer(i8) function partition_take(handle, limit, excess) bind(C)
        type(c_ptr), value :: handle
        integer(i8), value :: limit
        real(dp), intent(inout) :: excess(*)
        type(partition_t), pointer :: p
        integer :: stat

        p => partition_at(handle)
        partition_take = -1
        call reserve(p, p%ncells + min(limit, p%ncells), stat)
        if (stat /= 0) return
        if (p%ncells > 0) call take_batch(p, limit, excess)
        partition_take = batch_size(p)
    end function partition_take

    subroutine partition_put_back(handle) bind(C)
        type(c_ptr), value :: handle

        call put_back(partition_at(handle))
    end subroutine partition_put_back

    subroutine partition_ask(handle, npoints, x) bind(C)
        type(c_ptr), value :: handle
        integer(i8), value :: npoints
        real(dp), intent(inout) :: x(*)

        call ask(partition_at(handle), npoints, x)
    end subroutine partition_ask

    subroutine partition_tell(handle, npoints, values) bind(C)
        type(c_ptr), value :: handle
        integer(i8), value :: npoints
        real(dp), intent(in) :: values(*)

        call tell(partition_at(handle), npoints, values)
    end subroutine partition_tell

    subroutine partition_survey(handle, component, survey) bind(C)
        type(c_ptr), value :: handle
        integer(c_int), value :: component
        type(survey_t), intent(out) :: survey

        call survey_cells(partition_at(handle), component + 1, survey)
    end subroutine partition_survey

    subroutine partition_sum_afresh(handle) bind(C)
        type(c_ptr), value :: handle

        call sum_afresh(partition_at(handle))
    end subroutine partition_sum_afresh
end module dcuhre_binding
