@echo off
rem One command a line, and no blocks: a bracket in the folder's name would end a block.
setlocal DisableDelayedExpansion
rem start.py is the zip's last file, so it is also missing while the zip is still being unpacked.
if not exist "%~dp0python\start.py" goto unzip
if not "%~1"=="" goto command
title gwdash
echo gwdash sedang dimulai. Sebentar lagi terbuka di peramban Anda.
echo gwdash is starting. It will open in your browser shortly.
echo.
"%~dp0python\python.exe" "%~dp0python\start.py"
if "%errorlevel%"=="0" exit /b 0
pause
exit /b 1

:command
"%~dp0python\python.exe" -m gwdash %*
exit /b %errorlevel%

:unzip
echo Ekstrak dulu berkas zip ini: klik kanan, pilih "Extract All", dan tunggu sampai selesai.
echo Lalu klik dua kali start-gwdash.bat di folder hasilnya.
echo.
echo Unzip this file first: right-click it, choose "Extract All", and wait until that ends.
echo Then double-click start-gwdash.bat in the new folder.
pause
exit /b 1
