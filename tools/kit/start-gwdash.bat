@echo off
for %%v in (PYTHONS) do py -%%v -c "" >nul 2>nul && (py -%%v "%~dp0launch.py" %* || pause) && exit /b
python -c "" >nul 2>nul && (python "%~dp0launch.py" %* || pause) && exit /b
echo Python belum terpasang. Pasang Python PYTHONS (64-bit) dari python.org, lalu coba lagi.
echo Python is not installed. Install Python PYTHONS (64-bit) from python.org, and try again.
pause
