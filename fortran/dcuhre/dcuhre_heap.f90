!> A binary max-heap whose entries are the first `count` columns of a matrix, ordered by row 1.
module dcuhre_heap
    use dcuhre_kinds, only: dp, i8
    implicit none(type, external)
    private
    public :: heap_push, heap_pop

contains

    pure subroutine heap_push(heap, count, item)
        real(dp), contiguous, intent(inout) :: heap(:, :)
        integer(i8), intent(inout) :: count
        real(dp), intent(in) :: item(size(heap, 1))
        integer(i8) :: hole

        count = count + 1
        hole = count
        do while (hole > 1)
            if (.not. item(1) > heap(1, hole/2)) exit
            heap(:, hole) = heap(:, hole/2)
            hole = hole/2
        end do
        heap(:, hole) = item
    end subroutine heap_push

    pure subroutine heap_pop(heap, count, item)
        real(dp), contiguous, intent(inout) :: heap(:, :)
        integer(i8), intent(inout) :: count
        real(dp), intent(out) :: item(size(heap, 1))
        integer(i8) :: hole, child, last

        item = heap(:, 1)
        last = count
        count = count - 1
        hole = 1
        do while (2*hole <= count)
            child = 2*hole
            if (child < count) then
                if (heap(1, child + 1) > heap(1, child)) child = child + 1
            end if
            if (.not. heap(1, last) < heap(1, child)) exit
            heap(:, hole) = heap(:, child)
            hole = child
        end do
        heap(:, hole) = heap(:, last)
    end subroutine heap_pop
end module dcuhre_heap
